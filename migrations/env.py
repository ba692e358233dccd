"""Alembic's entry point. `store.schema` supplies the connection, inside its transaction."""

from alembic import context

context.configure(**context.config.attributes, transactional_ddl=True)
context.run_migrations()
