"""Statistical tests of a record of exceptions."""
