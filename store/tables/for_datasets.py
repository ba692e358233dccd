"""Files kept under a name."""

import sqlalchemy as sa

from store.tables.base import UtcTime, metadata, workspace_column

datasets = sa.Table(
    "datasets",
    metadata,
    sa.Column("workspace", sa.Text, primary_key=True),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("newest_version", sa.Integer, nullable=False),
)

dataset_versions = sa.Table(
    "dataset_versions",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    workspace_column(),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("version", sa.Integer, nullable=False),
    sa.Column("created_at", UtcTime, nullable=False),
    # Its options, and what reading it found.
    sa.Column("facts", sa.JSON, nullable=False),
    sa.Column("content", sa.LargeBinary, nullable=False),
    sa.ForeignKeyConstraint(["workspace", "name"], ["datasets.workspace", "datasets.name"]),
    sa.UniqueConstraint("workspace", "name", "version"),
)
