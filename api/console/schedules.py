"""The list of schedules, and one schedule with its firings."""

import secrets
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from api.console.listing import read_listing
from api.console.pages import page, redirect
from api.console.session import Workspace
from api.dependencies import Id, TheService
from api.paging import PageQuery
from store import schedules
from workers.schedules import creation
from workers.schedules.firing import fire_now
from workers.schedules.reading import Provenance
from workers.submit import idempotency_of

router = APIRouter()


@router.get("/schedules")
def list_schedules(request: Request, service: TheService, workspace: Workspace) -> Response:
    listing = read_listing(request, PageQuery)
    found, cursor = (
        schedules.search(service.database, workspace, query.limit, query.after)
        if (query := listing.query)
        else ([], None)
    )
    return page(request, "schedules", listing.status, listing=listing, items=found, cursor=cursor)


@router.get("/schedules/{id}")
def show_schedule(
    request: Request, schedule_id: Id, service: TheService, workspace: Workspace
) -> Response:
    address = (service.database, workspace, schedule_id)
    listing = read_listing(request, PageQuery)
    found, cursor = (
        schedules.history(*address, query.limit, query.after)
        if (query := listing.query)
        else ([], None)
    )
    return page(
        request,
        "schedule",
        listing.status,
        made=schedules.get(*address),
        reads=Provenance.load(*address),
        listing=listing,
        items=found,
        cursor=cursor,
        token=secrets.token_hex(16),
    )


@router.post("/schedules/{id}/pause")
def pause_schedule(schedule_id: Id, service: TheService, workspace: Workspace) -> Response:
    schedules.set_next(service.database, workspace, schedule_id, None)
    return redirect(f"/schedules/{schedule_id}")


@router.post("/schedules/{id}/resume")
def resume_schedule(schedule_id: Id, service: TheService, workspace: Workspace) -> Response:
    creation.resume(service.database, workspace, schedule_id)
    return redirect(f"/schedules/{schedule_id}")


@router.post("/schedules/{id}/fire")
def fire_schedule(
    schedule_id: Id,
    service: TheService,
    workspace: Workspace,
    token: Annotated[str | None, Query(pattern="^[0-9a-f]{32}$")] = None,
) -> Response:
    """Two clicks on one page have one `token`, and make one firing."""
    key = idempotency_of(token and f"console-{token}", "firing", schedule_id)
    fire_now(service, workspace, schedule_id, key)
    return redirect(f"/schedules/{schedule_id}")
