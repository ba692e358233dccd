"""A run's result as tables, and as a report."""

from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import HTMLResponse

from api.building import TheBuilders
from api.dependencies import Id, TheService, Workspace, settings_of
from api.downloads import (
    CSV,
    XLSX,
    built_csv,
    built_report,
    built_workbook,
    csv_response,
    documented_file,
)
from api.problems import documented
from api.proxy.prefix import Link
from engines.base.tables import Column
from store import runs
from store.errors import ConflictError
from store.records import Record
from store.results import StoredResult
from workers.exports import products
from workers.exports.overview import Overview
from workers.exports.products import Order

router = APIRouter(prefix="/v1/runs", tags=["runs"], responses=documented(409))


class TableSummary(Record):
    name: str
    title: str
    columns: list[Column]
    url: Link


class TableList(Record):
    items: list[TableSummary]


def _stored(run_id: Id, service: TheService, workspace: Workspace) -> StoredResult:
    return runs.result(service.database, workspace, run_id)


Stored = Annotated[StoredResult, Depends(_stored)]


@router.get("/{id}/tables")
async def list_tables(request: Request, stored: Stored, builders: TheBuilders) -> TableList:
    """The result's tidy tables, with the unit of each column."""
    overview = await builders.overview(stored, request.receive)
    here = f"{router.prefix}/{stored.run.id}/tables"
    return TableList(
        items=[
            TableSummary(**vars(table), url=f"{here}/{table.name}.csv") for table in overview.tables
        ]
    )


@router.get("/{id}/tables/{name}.csv", response_class=Response, responses=documented_file(CSV))
def get_table(name: str, stored: Stored, builders: TheBuilders) -> Response:
    stem = f"{name}-{stored.run.id[:8]}"
    if stored.overview is not None:
        overview = Overview.model_validate_json(stored.overview)
        if table := overview.own_tables().get(name):
            return csv_response(table, stem)
        if name not in (names := [table.name for table in overview.tables]):
            raise products.no_such_table(name, names)
    order = Order(products.run_table, stored.workspace, stored.run.id, name)
    # A name that no table can have is refused by the builder, and must not reach a header.
    return built_csv(builders, order, stem if name.isascii() and name.isidentifier() else "table")


@router.get("/{id}/result.xlsx", response_class=Response, responses=documented_file(XLSX))
def get_workbook(request: Request, stored: Stored, builders: TheBuilders) -> Response:
    """Every table, a sheet each."""
    run, most = stored.run, settings_of(request).max_workbook_values
    if stored.values > most:
        raise ConflictError(
            "workbook_too_large",
            f"The result holds about {stored.values:,} numbers, and a workbook of more than "
            f"{most:,} is too large to open (GRIDCLEAR_MAX_WORKBOOK_VALUES). Take each table as "
            f"CSV: {router.prefix}/{run.id}/tables lists them",
        )
    order = Order(products.run_workbook, stored.workspace, run.id)
    return built_workbook(builders, order, f"{run.engine}-{run.id[:8]}")


@router.get("/{id}/report", response_class=HTMLResponse)
def get_report(stored: Stored, builders: TheBuilders) -> Response:
    """One self-contained page with charts, to read, print or forward."""
    return built_report(builders, Order(products.run_page, stored.workspace, stored.run.id))
