"""The list of schedules."""

from fastapi import APIRouter, Request, Response

from api.console.listing import read_listing
from api.console.pages import page
from api.console.session import Workspace
from api.dependencies import TheService
from api.paging import PageQuery
from store import schedules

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
