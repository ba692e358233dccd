"""Puts the routes together."""

from collections.abc import AsyncIterator, Callable
from contextlib import AbstractContextManager, asynccontextmanager
from importlib.metadata import version
from typing import Any

from fastapi import Depends, FastAPI
from fastapi.concurrency import contextmanager_in_threadpool
from fastapi_offline import FastAPIOffline

from api import middleware, openapi, problems
from api.access import Gate
from api.building import Builders
from api.console import site
from api.routes import (
    audit,
    comparisons,
    datasets,
    engines,
    exports,
    health,
    metrics,
    runs,
    schedules,
    studies,
    systems,
    webhooks,
)
from api.settings import ApiSettings
from api.throttle import throttle
from api.waiting import Watcher
from formats.files import FileOptions
from workers.schedules.changing import ScheduleChange
from workers.schedules.creation import ScheduleRequest
from workers.service import Service
from workers.studies import StudyRequest

_DESCRIPTION = """
Runs models of electricity markets. Post a run: a quick one comes back with its result, and a long
one is queued. Start from an example under `/v1/engines`.

Power is in MW, energy in MWh, and prices in your currency per MWh.
"""


def create_app(
    running: AbstractContextManager[Service],
    settings: ApiSettings,
    is_stopping: Callable[[], bool] = lambda: False,
) -> FastAPI:
    """`running` is entered when the server starts and left when it stops."""

    @asynccontextmanager
    async def lifespan(_app: FastAPI) -> AsyncIterator[dict[str, Any]]:
        async with contextmanager_in_threadpool(running) as service:
            gate = Gate(service.database)
            # Known from the start, so that /healthz never depends on the store.
            await gate.has_keys()
            yield {
                "service": service,
                "gate": gate,
                "builders": Builders(service, settings),
                "watcher": Watcher(service.database, is_stopping),
            }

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
    middleware.install(app, settings)
    problems.install(app)
    for router in (
        runs.router,
        exports.router,
        comparisons.router,
        studies.router,
        engines.router,
        systems.router,
        datasets.router,
        schedules.router,
        webhooks.router,
        audit.router,
    ):
        app.include_router(
            router,
            # The throttle needs the workspace, so every route here checks its key first.
            dependencies=[Depends(throttle)],
            responses=problems.documented(401, 403, 404, 422, 429, 503),
        )
    for router in (health.router, metrics.router):
        app.include_router(router, responses=problems.documented(403))
    site.install(app)
    openapi.install(
        app,
        [
            problems.Problem,
            health.NotReady,
            FileOptions,
            StudyRequest,
            ScheduleRequest,
            ScheduleChange,
        ],
    )
    return app
