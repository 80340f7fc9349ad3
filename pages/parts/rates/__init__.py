"""Sections of the Interest rates page."""
