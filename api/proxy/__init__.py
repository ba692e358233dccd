"""Standing behind a reverse proxy."""
