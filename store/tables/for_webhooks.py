"""Webhook calls, and the secrets that sign them."""

import sqlalchemy as sa

from store.tables.base import UtcTime, metadata, workspace_column

# Without foreign keys: a call that is owed outlives the run that it reports.
deliveries = sa.Table(
    "deliveries",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    workspace_column(),
    sa.Column("type", sa.Text, nullable=False),
    sa.Column("url", sa.Text, nullable=False),
    # The URL's host and port, by which calls take turns.
    sa.Column("receiver", sa.Text, nullable=False),
    sa.Column("body", sa.Text, nullable=False),
    *(sa.Column(name, sa.Text) for name in ("run_id", "study_id", "schedule_id")),
    sa.Column("status", sa.Text, nullable=False),
    sa.Column("attempts", sa.Integer, nullable=False),
    # Since it was made or last sent again.
    sa.Column("failures", sa.Integer, nullable=False),
    sa.Column("last_status", sa.Integer),
    sa.Column("last_error", sa.Text),
    sa.Column("created_at", UtcTime, nullable=False),
    # Only earlier releases use `retry_until`.
    *(
        sa.Column(name, UtcTime)
        for name in ("last_attempt_at", "next_attempt_at", "retry_until", "finished_at")
    ),
    sa.Column("lease_token", sa.Text),
    sa.Column("lease_expires", sa.Double),
    sa.Index("ix_deliveries_newest", "workspace", "created_at", "id"),
    sa.Index("ix_deliveries_due", "next_attempt_at"),
)

webhook_secrets = sa.Table(
    "webhook_secrets",
    metadata,
    sa.Column("workspace", sa.Text, primary_key=True),
    sa.Column("secret", sa.Text, nullable=False),
    # After a rotation, calls are signed with this too for a while.
    sa.Column("previous_secret", sa.Text),
    sa.Column("previous_until", UtcTime),
)
