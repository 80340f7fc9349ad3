"""Downloading into a workspace: what its positions need, the new days, and whether that is allowed."""
