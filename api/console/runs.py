"""The list of runs, and one run."""

from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response

from api.console.editing.origins import EDITED_FROM
from api.console.listing import read_listing
from api.console.pages import page, redirect
from api.console.session import Workspace
from api.dependencies import Id, TheService, known_id
from api.overviews import find_overview
from api.routes.runs import RunQuery
from store import runs
from store.errors import NotFoundError
from store.records import RunRecord, Status
from workers.exports.overview import Overview
from workers.service import Service

router = APIRouter()


@router.get("/")
def list_runs(request: Request, service: TheService, workspace: Workspace) -> Response:
    listing = read_listing(request, RunQuery, points=False)
    found, cursor = (
        runs.search(service.database, workspace, query.wanted(), query.limit, query.after)
        if (query := listing.query)
        else ([], None)
    )
    return page(request, "runs", listing.status, listing=listing, items=found, cursor=cursor)


async def _overview(
    request: Request, run_id: Id, service: TheService, workspace: Workspace
) -> Overview | None:
    return await find_overview(request, service, workspace, run_id)


@router.get("/runs/{id}")
def show_run(
    request: Request,
    run_id: Id,
    service: TheService,
    workspace: Workspace,
    overview: Annotated[Overview | None, Depends(_overview)] = None,
) -> Response:
    run = runs.get(service.database, workspace, run_id)
    shown = {"made": run, "source": _edited_from(service, workspace, run)}
    if run.status is not Status.SUCCEEDED:
        nothing = Overview(figures=[], checks=[], warnings=run.warnings, tables=[])
        return page(request, "run", 200, **shown, **vars(nothing))
    if overview is None:
        # It has ended since its overview was looked for.
        return redirect(f"/runs/{run_id}")
    return page(request, "run", 200, **shown, **vars(overview))


def _edited_from(service: Service, workspace: str, run: RunRecord) -> RunRecord | None:
    with suppress(NotFoundError):
        source = runs.get(service.database, workspace, known_id(run.labels.get(EDITED_FROM, "")))
        return source if source.engine == run.engine else None
    return None


@router.post("/runs/{id}/cancel")
def cancel_run(run_id: Id, service: TheService, workspace: Workspace) -> Response:
    runs.cancel(service.database, workspace, run_id)
    return redirect(f"/runs/{run_id}")
