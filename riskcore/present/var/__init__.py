"""Charts and tables of the VaR by method."""
