"""The audit trail, keys that expire, console sessions, and a webhook secret's predecessor."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    moment = sa.DateTime(timezone=True)
    for table in ("runs", "studies", "schedules"):
        op.add_column(table, sa.Column("key", sa.Text))
    op.add_column("api_keys", sa.Column("expires_at", moment))
    op.add_column("webhook_secrets", sa.Column("previous_secret", sa.Text))
    op.add_column("webhook_secrets", sa.Column("previous_until", moment))
    op.create_table(
        "audit_events",
        sa.Column("id", sa.Text, nullable=False),
        sa.Column("workspace", sa.Text, nullable=False),
        sa.Column("created_at", moment, nullable=False),
        sa.Column("key", sa.Text),
        sa.Column("address", sa.Text),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("subject", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_audit_events"),
    )
    op.create_index("ix_audit_events_newest", "audit_events", ["workspace", "created_at", "id"])
    op.create_table(
        "sessions",
        sa.Column("sha256", sa.Text, nullable=False),
        sa.Column("workspace", sa.Text, nullable=False),
        sa.Column("key", sa.Text, nullable=False),
        sa.Column("expires_at", moment, nullable=False),
        sa.PrimaryKeyConstraint("sha256", name="pk_sessions"),
        sa.ForeignKeyConstraint(["key"], ["api_keys.id"], name="fk_sessions_key"),
    )
