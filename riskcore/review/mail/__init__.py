"""Mail over SMTP with TLS. See `docs/guides/scheduling-and-serving.md`."""
