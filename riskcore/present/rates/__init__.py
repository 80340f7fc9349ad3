"""Charts, tables and sentences about interest rates, bills, bonds and options."""
