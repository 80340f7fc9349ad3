"""The checks of a model's assumptions in sentences, tables and charts."""
