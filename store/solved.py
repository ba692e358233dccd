"""Stores a run that was solved in its request, in one statement where PostgreSQL allows.

A transaction would make five round trips, and hold the engine's row of totals locked through two.
"""

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql

from store import audit, totals
from store.database import Database
from store.records import RunRecord
from store.tables import audit_events, run_documents, run_totals, runs


def _insert(table: sa.Table, *only: str) -> postgresql.Insert:
    columns = [table.c[name] for name in only] or table.c
    values = {c.name: sa.bindparam(f"{table.name}_{c.name}", type_=c.type) for c in columns}
    return postgresql.insert(table).values(values)


_TOTAL = _insert(run_totals)
_STATEMENT = _TOTAL.on_conflict_do_update(
    index_elements=list(run_totals.primary_key),
    set_={name: run_totals.c[name] + _TOTAL.excluded[name] for name in ("runs", "seconds")},
).add_cte(
    _insert(runs).cte("run"),
    _insert(run_documents, "run_id", "workspace", "input", "result").cte("documents"),
    _insert(audit_events).cte("event"),
)


def fits(database: Database, run: RunRecord) -> bool:
    return not database.is_sqlite and run.status.is_final and not (run.labels or run.webhook_url)


def create(
    database: Database, workspace: str, run: RunRecord, input_json: str, result_json: str | None
) -> None:
    rows = {
        runs: run.to_row(),
        run_documents: {"run_id": run.id, "input": input_json, "result": result_json},
        audit_events: audit.event_row("run.created", run.id),
        run_totals: vars(totals.of_run(run)),
    }
    values = {
        f"{table.name}_{column}": value
        for table, row in rows.items()
        for column, value in {**row, "workspace": workspace}.items()
    }
    with database.connect() as connection:
        connection.execute(_STATEMENT, values)
