"""Webhook calls, and the secrets that sign them."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "deliveries",
        *(
            sa.Column(name, sa.Text, nullable=False)
            for name in ("id", "workspace", "type", "url", "receiver", "body", "status")
        ),
        *(sa.Column(name, sa.Text) for name in ("run_id", "study_id", "schedule_id")),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("failures", sa.Integer, nullable=False),
        sa.Column("last_status", sa.Integer),
        sa.Column("last_error", sa.Text),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        *(
            sa.Column(name, sa.DateTime(timezone=True))
            for name in ("last_attempt_at", "next_attempt_at", "retry_until", "finished_at")
        ),
        sa.Column("lease_token", sa.Text),
        sa.Column("lease_expires", sa.Double),
        sa.PrimaryKeyConstraint("id", name="pk_deliveries"),
    )
    op.create_index("ix_deliveries_newest", "deliveries", ["workspace", "created_at", "id"])
    op.create_index("ix_deliveries_due", "deliveries", ["next_attempt_at"])

    op.create_table(
        "webhook_secrets",
        sa.Column("workspace", sa.Text, nullable=False),
        sa.Column("secret", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("workspace", name="pk_webhook_secrets"),
    )
