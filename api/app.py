"""Puts the routes together."""

from collections.abc import AsyncIterator
from contextlib import AbstractContextManager, asynccontextmanager
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI
from fastapi.concurrency import contextmanager_in_threadpool
from fastapi_offline import FastAPIOffline

from api import openapi, problems
from api.routes import datasets, engines, exports, health, runs, schedules, studies, webhooks
from api.settings import ApiSettings
from formats.files import FileOptions
from workers.schedules.creation import ScheduleRequest
from workers.service import Service
from workers.studies import StudyRequest

_DESCRIPTION = """
Runs electricity-market studies. Post a run: a quick one comes back with its result, and a long
one is queued. Start from an example under `/v1/engines`.

Power is in MW, energy in MWh, and prices in your currency per MWh.
"""


def create_app(running: AbstractContextManager[Service], settings: ApiSettings) -> FastAPI:
    """`running` is entered when the server starts and left when it stops."""

    @asynccontextmanager
    async def lifespan(_app: FastAPI) -> AsyncIterator[dict[str, Any]]:
        async with contextmanager_in_threadpool(running) as service:
            yield {"service": service}

    app = FastAPIOffline(
        title="Gridclear",
        version=version("gridclear"),
        description=_DESCRIPTION,
        redoc_url=None,
        lifespan=lifespan,
        generate_unique_id_function=lambda route: route.name,
        # Swagger's validator badge would call a host on the internet.
        swagger_ui_parameters={"validatorUrl": None},
    )
    app.state.settings = settings
    problems.install(app)
    for router in (
        runs.router,
        exports.router,
        studies.router,
        engines.router,
        datasets.router,
        schedules.router,
        webhooks.router,
    ):
        app.include_router(router, responses=problems.documented(404, 422, 503))
    app.include_router(health.router)
    openapi.install(
        app, [problems.Problem, health.NotReady, FileOptions, StudyRequest, ScheduleRequest]
    )
    return app
