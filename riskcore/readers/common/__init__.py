"""What every step shares: the grid of cells, the options, the size limits and the vocabulary."""
