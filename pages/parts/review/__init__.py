"""Sections of the Daily review and History pages."""
