"""Datasets, and what a run keeps of the files that it read."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("runs", sa.Column("datasets", sa.JSON, nullable=False, server_default="{}"))
    op.add_column("runs", sa.Column("warnings", sa.JSON, nullable=False, server_default="[]"))
    op.create_table(
        "datasets",
        sa.Column("workspace", sa.Text, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("newest_version", sa.Integer, nullable=False),
        sa.PrimaryKeyConstraint("workspace", "name", name="pk_datasets"),
    )
    op.create_table(
        "dataset_versions",
        sa.Column("id", sa.Text, nullable=False),
        sa.Column("workspace", sa.Text, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("facts", sa.JSON, nullable=False),
        sa.Column("content", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_dataset_versions"),
        sa.ForeignKeyConstraint(
            ["workspace", "name"],
            ["datasets.workspace", "datasets.name"],
            name="fk_dataset_versions_workspace",
        ),
        sa.UniqueConstraint(
            "workspace", "name", "version", name="uq_dataset_versions_workspace_name_version"
        ),
    )
