"""Sections of the Backtest page."""
