"""Keys, sessions, the audit trail, and the totals that monitoring reads."""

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
    sa.Column("expires_at", UtcTime),
)

# A browser that has signed in to the console with a key.
sessions = sa.Table(
    "sessions",
    metadata,
    sa.Column("sha256", sa.Text, primary_key=True),
    workspace_column(),
    sa.Column("key", sa.Text, sa.ForeignKey("api_keys.id"), nullable=False),
    sa.Column("expires_at", UtcTime, nullable=False),
)

# It refers to nothing, so that an event outlives what it was done to.
audit_events = sa.Table(
    "audit_events",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    workspace_column(),
    sa.Column("created_at", UtcTime, nullable=False),
    sa.Column("key", sa.Text),
    sa.Column("address", sa.Text),
    sa.Column("action", sa.Text, nullable=False),
    sa.Column("subject", sa.Text, nullable=False),
    sa.Index("ix_audit_events_newest", "workspace", "created_at", "id"),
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
