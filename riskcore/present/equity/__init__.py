"""The sentences, charts and tables of the market model."""
