"""The daily review and its history in sentences, tables and charts."""
