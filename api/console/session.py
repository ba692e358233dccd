"""Signing in and out. The cookie holds the token of a session, which ends no later than its key."""

import re
from contextlib import suppress
from datetime import timedelta
from typing import Annotated, Any
from urllib.parse import parse_qsl

from fastapi import APIRouter, Depends, Request, Response
from fastapi.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from api.access import READING, SESSION_COOKIE, Caller, require_own_page
from api.console.pages import page, redirect
from api.dependencies import gate_of, settings_of
from api.problems import ProblemError
from api.throttle import throttle
from store import keys, sessions

router = APIRouter()

# Anyone may post this form, so it gets far less room than other bodies.
_MOST_SIGN_IN_BYTES = 16_384
# Browsers read `//host` and `/\host` as another site, and drop tabs and newlines first.
_OWN_PATH = re.compile(r"/(?!/)[!-\[\]-~]*")


async def admit(request: Request) -> str:
    """The caller's workspace, once origin, key, rights and rate allow the request."""
    if request.method not in READING:
        require_own_page(request)
    caller = await gate_of(request).identify_browser(request)
    caller.act_in(request)
    caller.require_rights_for(request.method)
    await throttle(request, caller.workspace)
    return caller.workspace


Workspace = Annotated[str, Depends(admit)]


async def may_write(request: Request, _workspace: Workspace) -> None:
    """For a page whose only use is to send a form."""
    request.state.caller.require_rights_for("POST")


@router.get("/sign-in")
async def sign_in_form(request: Request, next: str = "/") -> Response:
    if not await gate_of(request).has_keys():
        return redirect("/")
    return page(request, "sign_in", next=_own_path(next), refused=False)


@router.post("/sign-in", dependencies=[Depends(require_own_page)])
async def sign_in(request: Request) -> Response:
    form, database = await _small_form(request), request.state.service.database
    key, destination = form.get("key", "").strip(), _own_path(form.get("next", "/"))
    found = await run_in_threadpool(keys.find, database, key)
    if found is None:
        return page(request, "sign_in", 403, next=destination, refused=True)
    Caller.of(found).act_in(request)
    await throttle(request, found.workspace)
    lifetime = timedelta(hours=settings_of(request).session_hours)
    token = await run_in_threadpool(sessions.start, database, found, lifetime)
    response = redirect(destination)
    response.set_cookie(SESSION_COOKIE, token, **_cookie_attributes(request))
    return response


@router.post("/sign-out", dependencies=[Depends(require_own_page)])
async def sign_out(request: Request) -> Response:
    gate, database = gate_of(request), request.state.service.database
    # A session that has ended already needs only its cookie removed.
    with suppress(ProblemError):
        (await gate.identify_browser(request)).act_in(request)
        if token := await gate.session_key(request):
            await run_in_threadpool(sessions.end, database, token)
    response = redirect("/sign-in")
    response.delete_cookie(SESSION_COOKIE, **_cookie_attributes(request))
    return response


def _cookie_attributes(request: Request) -> dict[str, Any]:
    return {
        "path": settings_of(request).path_prefix or "/",
        "httponly": True,
        # Lax, so that a link in an email opens signed in. No GET changes anything.
        "samesite": "lax",
        "secure": _is_https(request),
    }


async def _small_form(request: Request) -> dict[str, str]:
    body = b""
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > _MOST_SIGN_IN_BYTES:
                raise ProblemError(413, "body_too_large", "This is far too long for a key")
    except ClientDisconnect:
        raise ProblemError(400, "body_incomplete", "The body was cut short") from None
    return dict(parse_qsl(body.decode("latin-1")))


def _own_path(path: str) -> str:
    return path if _OWN_PATH.fullmatch(path) else "/"


def _is_https(request: Request) -> bool:
    """Behind a proxy that does TLS, only the browser's `Origin` or the public URL may say so."""
    origin = request.headers.get("origin", "null")
    if origin == "null":
        origin = settings_of(request).public_origin or ""
    return request.scope["scheme"] == "https" or origin.startswith("https://")
