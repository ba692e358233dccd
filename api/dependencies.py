"""What routes ask for: the service, the caller's workspace and the headers."""

import re
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Header, Path, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from api.access import READING, Gate
from api.settings import ApiSettings
from store.errors import NotFoundError
from store.records import ID_PATTERN
from workers.service import Service


async def _service(request: Request) -> Service:
    service: Service = request.state.service
    return service


def settings_of(request: Request) -> ApiSettings:
    settings: ApiSettings = request.app.state.settings
    return settings


def gate_of(request: Request) -> Gate:
    gate: Gate = request.state.gate
    return gate


_BEARER = HTTPBearer(auto_error=False, description="From `gridclear keys create`.")


async def _workspace(
    request: Request, bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)]
) -> str:
    gate = gate_of(request)
    # The console's cookie opens its links to reports and downloads, and can change nothing here.
    if request.method in READING and "authorization" not in request.headers:
        caller = await gate.identify_browser(request)
    else:
        caller = await gate.identify(bearer.credentials if bearer else None)
    caller.act_in(request)
    caller.require_rights_for(request.method)
    return caller.workspace


def known_id(text: str) -> str:
    if not re.fullmatch(ID_PATTERN, text):
        raise NotFoundError("There is nothing with this id")
    return text


async def _id(id: Annotated[str, Path()]) -> str:
    return known_id(id)


@dataclass(frozen=True)
class Preferences:
    wait_seconds: float
    respond_async: bool


async def _preferences(
    request: Request,
    prefer: Annotated[
        list[str] | None,
        Header(
            alias="Prefer",
            description="`wait=N` waits up to N seconds for the end. "
            "`respond-async` queues even a quick run.",
        ),
    ] = None,
) -> Preferences:
    """RFC 7240: a preference that is not understood is ignored, and the first of a name counts."""
    given: dict[str, str] = {}
    for preference in ",".join(prefer or []).split(","):
        name, _, value = preference.partition(";")[0].partition("=")
        given.setdefault(name.strip().lower(), value.strip(' "'))
    wait = given.get("wait", "")
    seconds = float(wait) if re.fullmatch(r"[0-9]+(\.[0-9]+)?", wait) else 0
    return Preferences(
        min(seconds, settings_of(request).max_wait_seconds), "respond-async" in given
    )


TheService = Annotated[Service, Depends(_service)]
Workspace = Annotated[str, Depends(_workspace)]
Id = Annotated[str, Depends(_id)]
Prefer = Annotated[Preferences, Depends(_preferences)]
IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        pattern=r"^[ -~]*$",
        description="Makes a retry safe: the same key and body give back what the first made.",
    ),
]
