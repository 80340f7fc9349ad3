"""From data, positions and settings to a result."""
