"""The stored formats: the SQLite store and the workspace file. `docs/review.md` describes both."""
