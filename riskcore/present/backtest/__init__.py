"""Charts and tables of a backtest."""
