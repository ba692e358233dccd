"""A template as a response, under the headers that every page has."""

import json
from datetime import datetime
from typing import Any
from urllib.parse import urlencode
from zoneinfo import ZoneInfo

import jinja2
from cronsim import CronSim, CronSimError
from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse

from api.access import SESSION_COOKIE
from api.console.editing.origins import EDITED_FROM
from api.console.editing.words import path_in_words
from api.proxy.prefix import own_path, public_path
from engines.base.tables import readable
from engines.catalog import ENGINES
from store.records import Status, now

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
    # Under `no-referrer` a browser would post our own forms with `Origin: null`.
    "Referrer-Policy": "same-origin",
}


def _clock(moment: datetime, zone: str = "UTC") -> str:
    return f"{moment.astimezone(ZoneInfo(zone)):%Y-%m-%d %H:%M %Z}"


def as_given(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _cron_in_words(cron: str) -> str:
    try:
        return CronSim(cron, now()).explain()
    except CronSimError:
        # Such as @daily, which says it itself.
        return cron


_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("api.console"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_TEMPLATES.filters.update(
    readable=readable,
    clock=_clock,
    as_given=as_given,
    path_in_words=path_in_words,
    cron_in_words=_cron_in_words,
)
_TEMPLATES.globals.update(
    at=public_path,
    engines=ENGINES,
    statuses=[status.value for status in Status],
    edited_from=EDITED_FROM,
)


def page(request: Request, template: str, status: int = 200, **context: Any) -> Response:
    caller = getattr(request.state, "caller", None)
    html = _TEMPLATES.get_template(f"{template}.html").render(
        caller=caller,
        may_write=caller is not None and not caller.read_only,
        signed_in=SESSION_COOKIE in request.cookies,
        section=section_of(request),
        **context,
    )
    # A message may quote half of a surrogate pair from someone's JSON.
    return HTMLResponse(html.encode(errors="backslashreplace"), status, HEADERS)


def as_data(document: Any, status: int = 200) -> Response:
    """For the scripts of a page."""
    return Response(json.dumps(document), status, HEADERS, "application/json")


def redirect(path: str, **query: str) -> Response:
    return RedirectResponse(f"{path}?{urlencode(query)}" if query else path, 303, HEADERS)


def section_of(request: Request) -> str:
    return own_path(request.scope).removeprefix("/").partition("/")[0] or "runs"
