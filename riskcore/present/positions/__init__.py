"""Positions as tables, and as the rows of an editor."""
