"""The tables. Every row names its workspace."""

from datetime import UTC, datetime

import sqlalchemy as sa

DEFAULT_WORKSPACE = "default"


class UtcTime(sa.TypeDecorator[datetime]):
    """An instant. SQLite keeps no offset, so it is stored and read as UTC."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.replace(tzinfo=value.tzinfo or UTC).astimezone(UTC)


metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
    }
)


def _workspace() -> sa.Column[str]:
    return sa.Column("workspace", sa.Text, nullable=False)


def _run_id() -> sa.Column[str]:
    return sa.Column(
        "run_id", sa.Text, sa.ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True
    )


runs = sa.Table(
    "runs",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    _workspace(),
    sa.Column("engine", sa.Text, nullable=False),
    sa.Column("engine_version", sa.Integer, nullable=False),
    sa.Column("name", sa.Text),
    sa.Column("description", sa.Text),
    sa.Column("labels", sa.JSON, nullable=False),
    sa.Column("seed", sa.BigInteger),
    sa.Column("status", sa.Text, nullable=False),
    sa.Column("progress", sa.Double, nullable=False),
    sa.Column("error_code", sa.Text),
    sa.Column("error_message", sa.Text),
    sa.Column("compute_seconds", sa.Double, nullable=False),
    sa.Column("created_at", UtcTime, nullable=False),
    sa.Column("started_at", UtcTime),
    sa.Column("finished_at", UtcTime),
    sa.Column("datasets", sa.JSON, nullable=False),
    sa.Column("warnings", sa.JSON, nullable=False),
    sa.Index("ix_runs_newest", "workspace", "created_at", "id"),
    sa.Index("ix_runs_by_status", "workspace", "status", "created_at"),
)

# Apart from `runs`, so that reading a status or writing progress never touches megabytes.
# The JSON is kept as text, because PostgreSQL's JSONB rewrites numbers.
run_documents = sa.Table(
    "run_documents",
    metadata,
    _run_id(),
    _workspace(),
    sa.Column("input", sa.Text, nullable=False),
    sa.Column("result", sa.Text),
)

# An index of `runs.labels` that both databases can search.
run_labels = sa.Table(
    "run_labels",
    metadata,
    _run_id(),
    sa.Column("key", sa.Text, primary_key=True),
    _workspace(),
    sa.Column("value", sa.Text, nullable=False),
    sa.Index("ix_run_labels_search", "workspace", "key", "value"),
)

idempotency_keys = sa.Table(
    "idempotency_keys",
    metadata,
    sa.Column("workspace", sa.Text, primary_key=True),
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("request_hash", sa.Text, nullable=False),
    sa.Column("run_id", sa.Text, sa.ForeignKey("runs.id", ondelete="CASCADE")),
    sa.Index("ix_idempotency_keys_run", "run_id"),
)

# The work that is left of unfinished runs. A run's steps go when it ends.
steps = sa.Table(
    "steps",
    metadata,
    _run_id(),
    sa.Column("number", sa.Integer, primary_key=True),
    _workspace(),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("state", sa.Text, nullable=False),
    sa.Column("priority", sa.Integer, nullable=False),
    sa.Column("turn", sa.Double, nullable=False),
    sa.Column("progress", sa.Double, nullable=False),
    sa.Column("attempts", sa.Integer, nullable=False),
    sa.Column("lease_token", sa.Text),
    sa.Column("lease_expires", sa.Double),
    # A part's description, or the shared state in a round's combining step.
    sa.Column("payload", sa.Text),
    sa.Column("outcome", sa.Text),
    sa.Index("ix_steps_next", "state", "priority", "turn"),
)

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
    _workspace(),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("version", sa.Integer, nullable=False),
    sa.Column("created_at", UtcTime, nullable=False),
    # Its options, and what reading it found.
    sa.Column("facts", sa.JSON, nullable=False),
    sa.Column("content", sa.LargeBinary, nullable=False),
    sa.ForeignKeyConstraint(["workspace", "name"], ["datasets.workspace", "datasets.name"]),
    sa.UniqueConstraint("workspace", "name", "version"),
)
