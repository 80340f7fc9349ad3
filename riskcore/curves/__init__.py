"""Yield curves: their nodes, their compounding and their discount factors."""
