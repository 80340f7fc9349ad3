"""The kind and unit of each series, guessed alike for a file and for a DataFrame."""
