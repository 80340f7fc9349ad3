"""Limits, workspaces, daily runs and their store."""
