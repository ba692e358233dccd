"""The SQL store: its tables and every query."""
