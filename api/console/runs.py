"""The list of runs, and one run."""

from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from api.building import TheBuilders
from api.console.listing import read_listing
from api.console.pages import page, redirect
from api.console.session import Workspace
from api.dependencies import Id, TheService
from api.routes.runs import RunQuery
from store import results, runs
from store.records import Status

router = APIRouter()


@router.get("/")
def list_runs(request: Request, service: TheService, workspace: Workspace) -> Response:
    listing = read_listing(request, RunQuery)
    found, cursor = (
        runs.search(service.database, workspace, query.wanted(), query.limit, query.after)
        if (query := listing.query)
        else ([], None)
    )
    return page(request, "runs", listing.status, listing=listing, items=found, cursor=cursor)


@router.get("/runs/{id}")
async def show_run(
    request: Request, run_id: Id, service: TheService, workspace: Workspace, builders: TheBuilders
) -> Response:
    run = await run_in_threadpool(runs.get, service.database, workspace, run_id)
    shown: dict[str, Any] = {"warnings": run.warnings, "figures": [], "tables": []}
    if run.status is Status.SUCCEEDED:
        stored = await run_in_threadpool(results.of, service.database, workspace, run)
        shown = vars(await builders.overview(stored, request.receive))
    return await run_in_threadpool(page, request, "run", made=run, **shown)


@router.post("/runs/{id}/cancel")
def cancel_run(run_id: Id, service: TheService, workspace: Workspace) -> Response:
    runs.cancel(service.database, workspace, run_id)
    return redirect(f"/runs/{run_id}")
