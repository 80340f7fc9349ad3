"""The sections of the Attribution page."""
