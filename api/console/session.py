"""Signing in and out. The cookie holds the key, so a session lasts no longer than its key."""

import re
from typing import Annotated
from urllib.parse import parse_qsl

from fastapi import APIRouter, Depends, Request, Response
from starlette.requests import ClientDisconnect

from api.access import READING, SESSION_COOKIE, require_own_page
from api.console.pages import page, redirect
from api.dependencies import gate_of
from api.problems import ProblemError
from api.throttle import throttle

router = APIRouter()

# Anyone may post this form, so it gets far less room than other bodies.
_MOST_SIGN_IN_BYTES = 16_384
# Browsers read `//host` and `/\host` as another site, and drop tabs and newlines first.
_OWN_PATH = re.compile(r"/(?!/)[!-\[\]-~]*")


async def admit(request: Request) -> str:
    """The caller's workspace, once origin, key, rights and rate allow the request."""
    if request.method not in READING:
        require_own_page(request)
    gate = gate_of(request)
    caller = await gate.identify(await gate.session_key(request))
    caller.act_in(request)
    caller.require_rights_for(request.method)
    await throttle(request, caller.workspace)
    return caller.workspace


Workspace = Annotated[str, Depends(admit)]


@router.get("/sign-in")
async def sign_in_form(request: Request, next: str = "/") -> Response:
    if not await gate_of(request).has_keys():
        return redirect("/")
    return page(request, "sign_in", next=_own_path(next), refused=False)


@router.post("/sign-in", dependencies=[Depends(require_own_page)])
async def sign_in(request: Request) -> Response:
    form = await _small_form(request)
    key, destination = form.get("key", "").strip(), _own_path(form.get("next", "/"))
    try:
        (await gate_of(request).identify(key)).act_in(request)
    except ProblemError:
        return page(request, "sign_in", 403, next=destination, refused=True)
    response = redirect(destination)
    # Lax, so that a link in an email opens signed in. No GET changes anything.
    response.set_cookie(
        SESSION_COOKIE, key, httponly=True, samesite="lax", secure=_is_https(request)
    )
    return response


@router.post("/sign-out", dependencies=[Depends(require_own_page)])
async def sign_out(request: Request) -> Response:
    response = redirect("/sign-in")
    response.delete_cookie(SESSION_COOKIE, httponly=True, secure=_is_https(request))
    return response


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
    """Behind a proxy that does TLS, only the browser's `Origin` may say so."""
    origin = request.headers.get("origin", "")
    return request.scope["scheme"] == "https" or origin.startswith("https://")
