"""Sections of the classroom pages."""
