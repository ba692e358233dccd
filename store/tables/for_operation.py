"""Keys, and the totals that monitoring reads."""

import sqlalchemy as sa

from store.tables.base import UtcTime, metadata, workspace_column

# A revoked key stays, so that revoking the last one does not open the service.
api_keys = sa.Table(
    "api_keys",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    workspace_column(),
    sa.Column("sha256", sa.Text, nullable=False, unique=True),
    sa.Column("name", sa.Text),
    sa.Column("read_only", sa.Boolean, nullable=False),
    sa.Column("created_at", UtcTime, nullable=False),
    sa.Column("revoked_at", UtcTime),
)

# Apart from `runs`, so that counters see every process and never fall when runs are removed.
run_totals = sa.Table(
    "run_totals",
    metadata,
    sa.Column("workspace", sa.Text, primary_key=True),
    sa.Column("engine", sa.Text, primary_key=True),
    # "succeeded", "cancelled" or the code of a failure.
    sa.Column("outcome", sa.Text, primary_key=True),
    sa.Column("up_to_seconds", sa.Double, primary_key=True),
    sa.Column("runs", sa.BigInteger, nullable=False),
    sa.Column("seconds", sa.Double, nullable=False),
)
