"""Rolling forecasts, and the tests of whether they held."""
