"""Sections of the Value at Risk page."""
