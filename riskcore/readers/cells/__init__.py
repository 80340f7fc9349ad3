"""Step 2: a column of cells becomes numbers or dates."""
