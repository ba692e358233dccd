"""What happens around every request: it gets an id, passes the gate and leaves one line of log."""

import re
import secrets
import time

import structlog
from fastapi import FastAPI
from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from api.access import SESSION_COOKIE
from api.console.errors import response_to
from api.problems import as_problem
from api.proxy.forwarding import Forwarded
from api.proxy.prefix import Prefixed, own_path
from api.settings import ApiSettings
from store.audit import Actor, acting
from store.records import ID_PATTERN

log = structlog.get_logger(__name__)

_REQUEST_ID = re.compile(r"[\w.:-]{1,64}", re.ASCII)
_SUBJECT = re.compile(f"(?:/v1)?/(runs|studies|schedules)/({ID_PATTERN})")
_ID_NAMES = {"runs": "run_id", "studies": "study_id", "schedules": "schedule_id"}
# Probes come every few seconds, and are worth a line only when they fail.
_PROBES = ("/healthz", "/readyz", "/metrics")


def install(app: FastAPI, settings: ApiSettings) -> None:
    """The last is outermost: the envelope sees a request as it was before any proxy."""
    app.add_middleware(Envelope)
    app.add_middleware(Prefixed, settings.path_prefix)
    app.add_middleware(Forwarded, settings.trusted_proxies)


class Envelope:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        request, started, status = Request(scope), time.perf_counter(), 0
        request_id = request.headers.get("x-request-id", "")
        if not _REQUEST_ID.fullmatch(request_id):
            request_id = secrets.token_hex(8)

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-request-id", request_id.encode())]
                if SESSION_COOKIE in request.cookies:
                    # Caches know to keep out of `Authorization`, but not out of cookies.
                    MutableHeaders(scope=message)["cache-control"] = "no-store"
            await send(message)

        path = own_path(scope)
        subject = _SUBJECT.match(path)
        ids = {_ID_NAMES[subject[1]]: subject[2]} if subject else {}
        before = acting.set(Actor(address=request.client.host if request.client else None))
        with structlog.contextvars.bound_contextvars(request_id=request_id, **ids):
            try:
                await request.state.gate.admit(request)
                await self._app(scope, receive, send_with_id)
            except Exception as error:
                refusal = as_problem(error)
                if refusal.problem.status == 500:
                    log.exception("request_crashed")
                if status:
                    # Too late for an answer: the server must cut the download short.
                    raise
                await response_to(request, refusal)(scope, receive, send_with_id)
            finally:
                (log.debug if path in _PROBES and status == 200 else log.info)(
                    "request",
                    method=scope["method"],
                    path=path[:200],
                    status=status,
                    milliseconds=round((time.perf_counter() - started) * 1000, 1),
                    workspace=scope["state"].get("workspace"),
                    **vars(acting.get()),
                )
                acting.reset(before)
