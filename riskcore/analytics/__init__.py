"""Attribution, stress, diagnostics, and rate and equity analytics."""
