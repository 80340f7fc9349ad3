"""Step 4: the columns of a table become named series, each with its kind and unit."""
