"""Studies, and what ties a run to its study, its schedule and its webhook."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "studies",
        sa.Column("id", sa.Text, nullable=False),
        sa.Column("workspace", sa.Text, nullable=False),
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
        sa.Column("points", sa.Integer, nullable=False),
        sa.Column("succeeded", sa.Integer, nullable=False),
        sa.Column("failed", sa.Integer, nullable=False),
        sa.Column("cancelled", sa.Integer, nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True)),
        sa.Column("finished_at", sa.DateTime(timezone=True)),
        sa.PrimaryKeyConstraint("id", name="pk_studies"),
    )
    op.create_index("ix_studies_newest", "studies", ["workspace", "created_at", "id"])

    op.create_table(
        "study_points",
        sa.Column("run_id", sa.Text, nullable=False),
        sa.Column("workspace", sa.Text, nullable=False),
        sa.Column("point", sa.Integer, nullable=False),
        sa.Column("varied", sa.JSON, nullable=False),
        sa.Column("figures", sa.JSON, nullable=False),
        sa.PrimaryKeyConstraint("run_id", name="pk_study_points"),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name="fk_study_points_run_id", ondelete="CASCADE"
        ),
    )

    # Without foreign keys: SQLite adds one by rebuilding the table, which would cascade.
    for name in ("study_id", "schedule_id", "webhook_url"):
        op.add_column("runs", sa.Column(name, sa.Text))
    for owner in ("study", "schedule"):
        known = sa.text(f"{owner}_id IS NOT NULL")
        columns = [f"{owner}_id", "created_at", "id"]
        op.create_index(
            f"ix_runs_by_{owner}", "runs", columns, sqlite_where=known, postgresql_where=known
        )
