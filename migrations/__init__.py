"""The Alembic revisions that make the schema. A released one is never edited."""
