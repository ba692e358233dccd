"""A run's result as tables, and as a report."""

from fastapi import APIRouter, Response
from fastapi.responses import HTMLResponse

from api.dependencies import Id, TheService, Workspace
from api.downloads import (
    CSV,
    XLSX,
    csv_response,
    documented_file,
    report_response,
    workbook_response,
)
from api.problems import documented
from engines.base.fields import suggest
from engines.base.tables import Column
from store.errors import NotFoundError
from store.records import Record
from workers.outcomes import Outcome, about
from workers.reports import run_report

router = APIRouter(prefix="/v1/runs", tags=["runs"], responses=documented(409))


class TableSummary(Record):
    name: str
    title: str
    columns: list[Column]
    url: str


class TableList(Record):
    items: list[TableSummary]


@router.get("/{id}/tables")
def list_tables(run_id: Id, service: TheService, workspace: Workspace) -> TableList:
    """The result's tidy tables, with the unit of each column."""
    tables = Outcome.load(service.database, workspace, run_id).tables()
    return TableList(
        items=[
            TableSummary(
                name=name,
                title=table.title,
                columns=list(table.columns),
                url=f"{router.prefix}/{run_id}/tables/{name}.csv",
            )
            for name, table in tables.items()
        ]
    )


@router.get("/{id}/tables/{name}.csv", response_class=Response, responses=documented_file(CSV))
def get_table(run_id: Id, name: str, service: TheService, workspace: Workspace) -> Response:
    tables = Outcome.load(service.database, workspace, run_id).tables()
    if name not in tables:
        raise NotFoundError(f"No such table. {suggest(name, tables, 'tables')}")
    return csv_response(tables[name], f"{name}-{run_id[:8]}")


@router.get("/{id}/result.xlsx", response_class=Response, responses=documented_file(XLSX))
def get_workbook(run_id: Id, service: TheService, workspace: Workspace) -> Response:
    """Every table, a sheet each."""
    outcome = Outcome.load(service.database, workspace, run_id)
    tables = list(outcome.tables().values())
    return workbook_response(tables, about(outcome.run), f"{outcome.run.engine}-{run_id[:8]}")


@router.get("/{id}/report", response_class=HTMLResponse)
def get_report(run_id: Id, service: TheService, workspace: Workspace) -> Response:
    """One self-contained page with charts, to read, print or forward."""
    return report_response(run_report(Outcome.load(service.database, workspace, run_id)))
