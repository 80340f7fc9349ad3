"""Sections of pages, which keep each page's own script short."""
