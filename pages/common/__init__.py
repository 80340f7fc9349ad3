"""The dashboard's shell, state and shared widgets."""
