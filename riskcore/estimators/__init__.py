"""Volatility, covariance and the factors of a covariance matrix."""
