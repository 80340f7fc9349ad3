"""Series of prices and rates, their calendar, their changes and their quality."""
