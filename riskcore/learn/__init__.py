"""Derivations, worked examples and lessons."""
