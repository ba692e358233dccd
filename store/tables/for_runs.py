"""Runs, and the work that is left of them."""

import sqlalchemy as sa

from store.tables.base import UtcTime, metadata, run_id_column, workspace_column


def _runs_by(owner: str) -> sa.Index:
    known = sa.text(f"{owner}_id IS NOT NULL")
    columns = (f"{owner}_id", "created_at", "id")
    return sa.Index(f"ix_runs_by_{owner}", *columns, sqlite_where=known, postgresql_where=known)


runs = sa.Table(
    "runs",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    workspace_column(),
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
    sa.Column("study_id", sa.Text),
    sa.Column("schedule_id", sa.Text),
    sa.Column("webhook_url", sa.Text),
    sa.Column("key", sa.Text),
    sa.Column("currency", sa.Text),
    _runs_by("study"),
    _runs_by("schedule"),
    sa.Index("ix_runs_newest", "workspace", "created_at", "id"),
    sa.Index("ix_runs_by_status", "workspace", "status", "created_at"),
)

# Apart from `runs`, so that reading a status or writing progress never touches megabytes.
# The JSON is kept as text, because PostgreSQL's JSONB rewrites numbers.
run_documents = sa.Table(
    "run_documents",
    metadata,
    run_id_column(),
    workspace_column(),
    sa.Column("input", sa.Text, nullable=False),
    # A small result. A large one is in `result_chunks`, and its size is here.
    sa.Column("result", sa.Text),
    sa.Column("overview", sa.Text),
    sa.Column("result_bytes", sa.BigInteger),
    sa.Column("result_values", sa.BigInteger),
)

# Pieces of a result's JSON, each compressed by itself, so that a reader holds one at a time.
result_chunks = sa.Table(
    "result_chunks",
    metadata,
    run_id_column(),
    sa.Column("number", sa.Integer, primary_key=True),
    workspace_column(),
    sa.Column("content", sa.LargeBinary, nullable=False),
)

# An index of `runs.labels` that both databases can search.
run_labels = sa.Table(
    "run_labels",
    metadata,
    run_id_column(),
    sa.Column("key", sa.Text, primary_key=True),
    workspace_column(),
    sa.Column("value", sa.Text, nullable=False),
    sa.Index("ix_run_labels_search", "workspace", "key", "value"),
)

idempotency_keys = sa.Table(
    "idempotency_keys",
    metadata,
    sa.Column("workspace", sa.Text, primary_key=True),
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("request_hash", sa.Text, nullable=False),
    sa.Column("subject_id", sa.Text, nullable=False),
    sa.Index("ix_idempotency_keys_subject", "subject_id"),
)

# The work that is left of unfinished runs. A run's steps go when it ends.
steps = sa.Table(
    "steps",
    metadata,
    run_id_column(),
    sa.Column("number", sa.Integer, primary_key=True),
    workspace_column(),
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
