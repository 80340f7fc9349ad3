"""Sections of the Prices and positions page."""
