"""Two runs side by side, and choosing the second."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from api.console.listing import read_listing
from api.console.pages import page, redirect
from api.console.session import Workspace
from api.dependencies import Id, TheService, known_id
from api.overviews import find_overview
from api.routes.runs import RunQuery
from engines.base.currency import unit_in
from engines.base.places import location_of
from engines.base.results import Notice
from engines.base.terms import unit_at
from store import runs
from workers.rerun.comparison import RunComparison
from workers.rerun.inputs import InputDifference

router = APIRouter()


@router.get("/runs/compare")
async def compare_runs(
    request: Request,
    service: TheService,
    workspace: Workspace,
    run: Annotated[list[str] | None, Query()] = None,
    ticked: Annotated[list[str] | None, Query()] = None,
) -> Response:
    """Two `run`s are compared in their order, and two that were `ticked` from the older."""
    ids = [known_id(each) for each in run or ticked or ()]
    if len(ids) != 2:
        return page(request, "compare", 422 if ids else 200, comparison=None, count=len(ids))
    if not run:
        both = [await run_in_threadpool(runs.get, service.database, workspace, n) for n in ids]
        older, newer = sorted(both, key=lambda each: each.created_at)
        return redirect(f"/runs/compare?run={older.id}&run={newer.id}")
    overviews = [await find_overview(request, service, workspace, each) for each in ids]
    first, other = (overview.figures if overview else [] for overview in overviews)
    comparison = await run_in_threadpool(
        RunComparison.load, service.database, workspace, (ids[0], ids[1]), (first, other)
    )
    warnings = [
        overview.warnings if overview else made.warnings
        for overview, made in zip(overviews, (comparison.run, comparison.other), strict=True)
    ]
    return page(
        request,
        "compare",
        comparison=comparison,
        units=[_unit_of(each, comparison) for each in comparison.inputs],
        own_warnings=_by_run(*warnings),
    )


def _unit_of(difference: InputDifference, comparison: RunComparison) -> str:
    """Empty if the label has it already."""
    unit = unit_at(location_of(None, difference.pointer))
    currency = comparison.run.currency
    shared = currency if currency == comparison.other.currency else None
    return "" if f"({unit})" in difference.label else unit_in(shared, unit)


def _by_run(first: list[Notice], other: list[Notice]) -> dict[str, list[Notice]]:
    return {
        "the first run": [each for each in first if each not in other],
        "the other run": [each for each in other if each not in first],
        "both runs": [each for each in first if each in other],
    }


@router.get("/runs/{id}/compare")
def choose_other(
    request: Request, run_id: Id, service: TheService, workspace: Workspace
) -> Response:
    run = runs.get(service.database, workspace, run_id)
    listing = read_listing(request, RunQuery, points=False, engine=run.engine)
    found, cursor = (
        runs.search(service.database, workspace, query.wanted(), query.limit, query.after)
        if (query := listing.query)
        else ([], None)
    )
    others = [each for each in found if each.id != run.id]
    return page(
        request, "choose", listing.status, made=run, listing=listing, items=others, cursor=cursor
    )
