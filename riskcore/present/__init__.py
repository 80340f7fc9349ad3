"""Results as sentences, tables and charts, by topic."""
