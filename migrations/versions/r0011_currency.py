"""The currency in which a run or a study shows its money."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    for table in ("runs", "studies"):
        op.add_column(table, sa.Column("currency", sa.Text))
