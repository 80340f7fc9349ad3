"""What the methods share: their inputs and results, the risk measures, and the making of scenarios."""
