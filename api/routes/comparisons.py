"""Two runs side by side."""

from typing import Annotated

from fastapi import APIRouter, Depends, Path, Request
from fastapi.concurrency import run_in_threadpool

from api.dependencies import Id, TheService, Workspace, known_id
from api.overviews import find_overview
from api.problems import documented
from workers.rerun.comparison import RunComparison

router = APIRouter(prefix="/v1/runs", tags=["runs"], responses=documented(409))


async def _other_id(other: Annotated[str, Path()]) -> str:
    return known_id(other)


OtherId = Annotated[str, Depends(_other_id)]


@router.get("/{id}/compare/{other}")
async def compare_runs(
    request: Request, run_id: Id, other_id: OtherId, service: TheService, workspace: Workspace
) -> RunComparison:
    """The inputs that differ between two runs of one engine, and each headline figure in both."""
    first, other = [
        overview.figures
        if (overview := await find_overview(request, service, workspace, each))
        else []
        for each in (run_id, other_id)
    ]
    return await run_in_threadpool(
        RunComparison.load, service.database, workspace, (run_id, other_id), (first, other)
    )
