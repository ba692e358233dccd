"""Runs and studies that start themselves, and the history of their starts."""

import sqlalchemy as sa

from store.tables.base import UtcTime, metadata, workspace_column

schedules = sa.Table(
    "schedules",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    workspace_column(),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("cron", sa.Text, nullable=False),
    sa.Column("timezone", sa.Text, nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("engine", sa.Text, nullable=False),
    sa.Column("webhook_url", sa.Text),
    sa.Column("max_dataset_age_hours", sa.Double),
    sa.Column("warnings", sa.JSON, nullable=False),
    sa.Column("paused", sa.Boolean, nullable=False),
    sa.Column("next_fire_at", UtcTime),
    sa.Column("created_at", UtcTime, nullable=False),
    sa.Column("key", sa.Text),
    # The run or study as it was sent, so that each firing draws its own seed.
    sa.Column("request", sa.Text, nullable=False),
    sa.Index("ix_schedules_newest", "workspace", "created_at", "id"),
    sa.Index("ix_schedules_due", "next_fire_at"),
)

firings = sa.Table(
    "firings",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    workspace_column(),
    sa.Column(
        "schedule_id", sa.Text, sa.ForeignKey("schedules.id", ondelete="CASCADE"), nullable=False
    ),
    sa.Column("trigger", sa.Text, nullable=False),
    sa.Column("due_at", UtcTime),
    sa.Column("created_at", UtcTime, nullable=False),
    # Without foreign keys: the history outlives what it made.
    sa.Column("run_id", sa.Text),
    sa.Column("study_id", sa.Text),
    sa.Column("error", sa.JSON),
    sa.UniqueConstraint("schedule_id", "due_at"),
    sa.Index("ix_firings_newest", "schedule_id", "created_at", "id"),
)
