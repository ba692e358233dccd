"""The warnings of a study's points, so that its table can show them."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    column = sa.Column("warnings", sa.JSON, nullable=False, server_default="[]")
    op.add_column("study_points", column)
