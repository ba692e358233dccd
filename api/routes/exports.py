"""A run's result as tables, and as a report."""

from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import HTMLResponse
from pydantic import Field

from api.dependencies import Id, TheService, Workspace
from api.downloads import (
    CSV,
    XLSX,
    built_csv,
    built_report,
    built_workbook,
    csv_response,
    documented_file,
)
from api.overviews import find_overview
from api.problems import documented
from api.proxy.prefix import Link
from engines.base.results import Check, Notice
from engines.base.tables import Column, Figure
from store import results, runs
from store.errors import ConflictError
from store.records import Record
from workers.exports import products
from workers.exports.overview import Overview
from workers.exports.products import Order

router = APIRouter(prefix="/v1/runs", tags=["runs"], responses=documented(409))


class TableSummary(Record):
    name: str
    title: str
    columns: list[Column]
    kinds: dict[str, Literal["text", "time"]] = Field(default_factory=dict)
    """The columns that hold text or times, judged from the first rows."""
    url: Link


class TableList(Record):
    items: list[TableSummary]


class Summary(Record):
    findings: list[str]
    """Sentences for a person. Their wording may change."""
    figures: list[Figure]
    checks: list[Check]
    warnings: list[Notice]


async def _overview(
    request: Request, run_id: Id, service: TheService, workspace: Workspace
) -> Overview | None:
    return await find_overview(request, service, workspace, run_id)


@router.get("/{id}/summary")
def get_summary(
    run_id: Id,
    service: TheService,
    workspace: Workspace,
    overview: Annotated[Overview | None, Depends(_overview)] = None,
) -> Summary:
    """What the run found, in a few sentences and figures, however large its result is."""
    found = overview or products.overview_of(service.database, workspace, run_id)
    return Summary.model_validate(vars(found))


@router.get("/{id}/tables")
def list_tables(
    run_id: Id,
    service: TheService,
    workspace: Workspace,
    overview: Annotated[Overview | None, Depends(_overview)] = None,
) -> TableList:
    """The result's tidy tables, with the unit of each column."""
    tables = (overview or products.overview_of(service.database, workspace, run_id)).tables
    here = f"{router.prefix}/{run_id}/tables"
    return TableList(items=[TableSummary(**vars(t), url=f"{here}/{t.name}.csv") for t in tables])


@router.get("/{id}/tables/{name}.csv", response_class=Response, responses=documented_file(CSV))
def get_table(run_id: Id, name: str, service: TheService, workspace: Workspace) -> Response:
    stored, stem = runs.result(service.database, workspace, run_id), f"{name}-{run_id[:8]}"
    if results.is_small(stored):
        return csv_response(products.table_of_run(service.database, workspace, run_id, name), stem)
    if stored.overview is not None:
        overview = Overview.model_validate_json(stored.overview)
        if table := overview.own_tables().get(name):
            return csv_response(table, stem)
        products.require_table(name, [table.name for table in overview.tables])
    # A name that no table can have is refused by the builder, and must not reach a header.
    stem = stem if name.isascii() and name.isidentifier() else "table"
    return built_csv(Order(products.run_table, workspace, run_id, name), stem)


@router.get("/{id}/result.xlsx", response_class=Response, responses=documented_file(XLSX))
def get_workbook(run_id: Id, service: TheService, workspace: Workspace) -> Response:
    """Every table, a sheet each."""
    stored = runs.result(service.database, workspace, run_id)
    if stored.values > (most := service.settings.max_workbook_values):
        raise ConflictError(
            "workbook_too_large",
            f"The result holds about {stored.values:,} numbers, and a workbook of more than "
            f"{most:,} is too large to open (GRIDCLEAR_MAX_WORKBOOK_VALUES). Take each table as "
            f"CSV: {router.prefix}/{run_id}/tables lists them",
        )
    order = Order(products.run_workbook, workspace, run_id)
    return built_workbook(order, f"{stored.run.engine}-{run_id[:8]}")


@router.get("/{id}/report", response_class=HTMLResponse)
def get_report(run_id: Id, service: TheService, workspace: Workspace) -> Response:
    """One self-contained page with charts, to read, print or forward."""
    stored = runs.result(service.database, workspace, run_id)
    return built_report(Order(products.run_page, workspace, stored.run.id))
