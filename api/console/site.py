"""Puts the console's routes together."""

from collections.abc import Callable
from importlib.resources import files

from fastapi import APIRouter, Depends, FastAPI, Request, Response

from api.console import (
    comparing,
    datasets,
    deleting,
    errors,
    new,
    runs,
    schedules,
    session,
    studies,
)
from api.console.editing import again
from api.console.pages import HEADERS
from api.problems import as_problem

_STATIC = files("api.console") / "static"
_ASSETS = {
    "/console.css": ("console.css", "text/css"),
    "/console.js": ("console.js", "text/javascript"),
    "/console-parts/editor.css": ("editor.css", "text/css"),
    # Browsers ask for this name unbidden, and go by the media type.
    "/favicon.ico": ("icon.svg", "image/svg+xml"),
    **{
        f"/console-parts/{script.name}": (f"scripts/{script.name}", "text/javascript")
        for script in (_STATIC / "scripts").iterdir()
    },
}

# /runs/compare comes before /runs/{id}.
GUARDED = tuple(
    module.router
    for module in (comparing, runs, studies, schedules, datasets, new, again, deleting)
)


def install(app: FastAPI) -> None:
    """Call it after `problems.install`, whose errors it shows as pages where a person is asking."""
    for router in GUARDED:
        app.include_router(router, dependencies=[Depends(session.admit)], include_in_schema=False)
    for router in (session.router, _assets()):
        app.include_router(router, include_in_schema=False)

    async def respond(request: Request, error: Exception) -> Response:
        return errors.response_to(request, as_problem(error))

    for kind in app.exception_handlers:
        app.add_exception_handler(kind, respond)


def _assets() -> APIRouter:
    router = APIRouter()
    for path, (name, media_type) in _ASSETS.items():
        router.add_api_route(path, _serving(name, media_type))
    return router


def _serving(name: str, media_type: str) -> Callable[[], Response]:
    content = (_STATIC / name).read_bytes()
    return lambda: Response(content, headers=HEADERS, media_type=media_type)
