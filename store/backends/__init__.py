"""What differs between SQLite and PostgreSQL: opening them, and reading their faults."""
