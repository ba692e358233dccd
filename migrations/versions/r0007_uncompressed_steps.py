"""Steps hold arrays that hardly compress and live for seconds, so PostgreSQL need not try."""

from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    if op.get_bind().dialect.name == "postgresql":
        for column in ("payload", "outcome"):
            op.execute(f"ALTER TABLE steps ALTER COLUMN {column} SET STORAGE EXTERNAL")
