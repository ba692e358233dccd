"""Sweeps. Their points are runs."""

import sqlalchemy as sa

from store.tables.base import UtcTime, metadata, run_id_column, workspace_column

studies = sa.Table(
    "studies",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    workspace_column(),
    sa.Column("engine", sa.Text, nullable=False),
    sa.Column("name", sa.Text),
    sa.Column("description", sa.Text),
    sa.Column("labels", sa.JSON, nullable=False),
    sa.Column("seed", sa.BigInteger),
    sa.Column("datasets", sa.JSON, nullable=False),
    sa.Column("warnings", sa.JSON, nullable=False),
    sa.Column("schedule_id", sa.Text),
    sa.Column("webhook_url", sa.Text),
    sa.Column("mode", sa.Text, nullable=False),
    sa.Column("status", sa.Text, nullable=False),
    *(
        sa.Column(n, sa.Integer, nullable=False)
        for n in ("points", "succeeded", "failed", "cancelled")
    ),
    sa.Column("created_at", UtcTime, nullable=False),
    sa.Column("key", sa.Text),
    sa.Column("currency", sa.Text),
    sa.Column("started_at", UtcTime),
    sa.Column("finished_at", UtcTime),
    sa.Index("ix_studies_newest", "workspace", "created_at", "id"),
)

# A study's table is made from these alone, with no result read.
study_points = sa.Table(
    "study_points",
    metadata,
    run_id_column(),
    workspace_column(),
    sa.Column("point", sa.Integer, nullable=False),
    sa.Column("varied", sa.JSON, nullable=False),
    sa.Column("figures", sa.JSON, nullable=False),
    sa.Column("warnings", sa.JSON, nullable=False, server_default="[]"),
)
