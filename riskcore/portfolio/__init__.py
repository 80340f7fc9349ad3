"""Positions, and their value and sensitivities at any levels of the risk factors."""
