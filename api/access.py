"""Who is calling, and what they may do.

Until the first key is made, the service trusts this machine and nobody else.
"""

import ipaddress
import re
import time
from dataclasses import dataclass, replace
from typing import Self
from urllib.parse import urlsplit

from fastapi.concurrency import run_in_threadpool
from starlette.requests import HTTPConnection

from api.problems import ProblemError
from api.proxy.forwarding import shows_a_proxy
from store import keys, sessions
from store.audit import acting
from store.database import Database
from store.tables import DEFAULT_WORKSPACE

HOW_TO_MAKE_A_KEY = "Make one with `gridclear keys create --workspace default`"
SESSION_COOKIE = "gridclear_session"
READING = ("GET", "HEAD")

_SESSION = re.compile(rf"(?:^|;) *{SESSION_COOKIE}=([^;]+)")


@dataclass(frozen=True)
class Caller:
    workspace: str
    read_only: bool = False
    # The id of the API key, on a service that has keys.
    key: str | None = None

    @classmethod
    def of(cls, key: keys.KeyRecord) -> Self:
        return cls(key.workspace, key.read_only, key.id)

    def act_in(self, request: HTTPConnection) -> None:
        """Call it on the event loop: a thread's context is a copy, which ends with the thread."""
        request.state.caller, request.state.workspace = self, self.workspace
        acting.set(replace(acting.get(), key=self.key))

    def require_rights_for(self, method: str) -> None:
        if self.read_only and method not in READING:
            raise ProblemError(403, "read_only", "This key may only read")


class Gate:
    def __init__(self, database: Database) -> None:
        self._database = database
        # Once true it stays true, so from then on the store need not be asked.
        self._has_keys = False
        self._known: dict[str | None, tuple[Caller, float]] = {}

    async def has_keys(self) -> bool:
        if not self._has_keys:
            self._has_keys = await run_in_threadpool(keys.any_made, self._database)
        return self._has_keys

    async def admit(self, request: HTTPConnection) -> None:
        """Without keys, a page in a local browser must not reach the service from elsewhere."""
        if not _is_local(request) and not await self.has_keys():
            raise ProblemError(
                403,
                "loopback_only",
                "With no API key made, only requests from this machine to a loopback address are "
                f"answered, and none through a proxy or from another origin. {HOW_TO_MAKE_A_KEY}",
            )

    async def identify(self, key: str | None) -> Caller:
        asked_at = time.monotonic()
        if (known := self._known.get(key)) and asked_at - known[1] < keys.TRUSTED_SECONDS:
            return known[0]
        caller = await self._look_up(key)
        self._known[key] = caller, asked_at
        return caller

    async def identify_browser(self, request: HTTPConnection) -> Caller:
        """The store is asked every time, so that signing out holds in every process at once."""
        token = await self.session_key(request)
        if token is None:
            return await self.identify(None)
        found = await run_in_threadpool(sessions.key_of, self._database, token)
        return _caller(found, "The session has ended: sign in again")

    async def session_key(self, request: HTTPConnection) -> str | None:
        """The token of a browser's session. Another service's cookie must not lock it out."""
        # The first has the longest path. `request.cookies` keeps the last, which may be another's.
        found = _SESSION.search(";".join(request.headers.getlist("cookie")))
        return found[1] if found and await self.has_keys() else None

    async def _look_up(self, key: str | None) -> Caller:
        if key is None and not await self.has_keys():
            return Caller(DEFAULT_WORKSPACE)
        found = await run_in_threadpool(keys.find, self._database, key) if key else None
        refused = "The key is unknown, revoked or expired"
        return _caller(found, refused if key else "Send `Authorization: Bearer KEY`")


def _caller(key: keys.KeyRecord | None, refusal: str) -> Caller:
    if key is None:
        raise ProblemError(401, "unauthorized", refusal, headers={"WWW-Authenticate": "Bearer"})
    return Caller.of(key)


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def is_same_origin(request: HTTPConnection) -> bool:
    """Browsers name the page that sends a request; other clients name none."""
    origin = request.headers.get("origin")
    if origin == "null":
        # Under a no-referrer policy even our own pages send this.
        return request.headers.get("sec-fetch-site") == "same-origin"
    return origin is None or origin.partition("://")[2] == request.headers.get("host")


def require_own_page(request: HTTPConnection) -> None:
    """A browser adds its cookie to a form whichever page holds it."""
    site = request.headers.get("sec-fetch-site", "none")
    public = request.app.state.settings.public_origin
    named = is_same_origin(request) or request.headers["origin"] == public
    # The browser's own word holds whatever a proxy does to `Host`, but it gives none over HTTP.
    if site != "same-origin" and not (site == "none" and named):
        raise ProblemError(
            403,
            "cross_origin",
            "This form came from a page of another origin. Open the console and send it from "
            "there. Behind a proxy, set GRIDCLEAR_PUBLIC_URL to the address that browsers use",
        )


def _is_local(request: HTTPConnection) -> bool:
    host = request.headers.get("host", "")
    try:
        named = None if "@" in host else urlsplit(f"//{host}").hostname
    except ValueError:
        return False
    peer = request.client.host if request.client else None
    is_direct = is_loopback(peer) and not shows_a_proxy(request.scope)
    return is_direct and is_loopback(named) and is_same_origin(request)
