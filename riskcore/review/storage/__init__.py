"""The stored formats: the SQLite store and the workspace file. See `docs/reference/stored-formats.md`."""
