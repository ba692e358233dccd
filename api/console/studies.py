"""The list of studies, and one study."""

import math
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from api.console.listing import read_listing
from api.console.pages import page, redirect
from api.console.session import Workspace
from api.dependencies import Id, TheService
from api.routes.studies import StudyQuery
from store import studies
from workers.comparison import Comparison

router = APIRouter()

POINTS_PER_PAGE = 100


@router.get("/studies")
def list_studies(request: Request, service: TheService, workspace: Workspace) -> Response:
    listing = read_listing(request, StudyQuery)
    if not (query := listing.query):
        return page(request, "studies", listing.status, listing=listing, items=[], cursor=None)
    wanted = {"engine": query.engine, "status": query.status, "schedule_id": query.schedule}
    found, cursor = studies.search(
        service.database, workspace, query.limit, query.after, name_holds=query.name, **wanted
    )
    return page(request, "studies", listing=listing, items=found, cursor=cursor)


@router.get("/studies/{id}")
def show_study(
    request: Request,
    study_id: Id,
    service: TheService,
    workspace: Workspace,
    number: Annotated[int, Query(alias="page", ge=1)] = 1,
) -> Response:
    comparison = Comparison.load(service.database, workspace, study_id)
    pages = max(math.ceil(len(comparison.rows) / POINTS_PER_PAGE), 1)
    number = min(number, pages)
    return page(
        request,
        "study",
        made=comparison.study,
        comparison=comparison,
        rows=comparison.rows[(number - 1) * POINTS_PER_PAGE : number * POINTS_PER_PAGE],
        number=number,
        pages=pages,
    )


@router.post("/studies/{id}/cancel")
def cancel_study(study_id: Id, service: TheService, workspace: Workspace) -> Response:
    studies.cancel(service.database, workspace, study_id)
    return redirect(f"/studies/{study_id}")
