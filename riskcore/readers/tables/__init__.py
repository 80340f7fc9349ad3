"""Step 3: find the table in a grid, with its headings, dates and layout."""
