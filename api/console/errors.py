"""A refusal as a page for a person, and as problem+json for a program."""

from urllib.parse import quote

from fastapi import Request, Response

from api.access import READING
from api.console.pages import page, redirect, section_of
from api.problems import ProblemError
from api.proxy.prefix import own_path

_SECTIONS = ("runs", "studies", "schedules", "datasets", "new", "sign-in", "sign-out")


def response_to(request: Request, refusal: ProblemError) -> Response:
    if section_of(request) not in _SECTIONS and not _is_followed_link(request):
        return refusal.response()
    if refusal.problem.status == 401:
        return _to_sign_in(request)
    response = page(request, "error", refusal.problem.status, problem=refusal.problem)
    response.headers.update(refusal.headers or {})
    return response


def _is_followed_link(request: Request) -> bool:
    """Such as one to a report. `Accept` cannot tell: some HTTP libraries ask for HTML too."""
    headers = request.headers
    # Over plain HTTP, browsers send only the second.
    opened = headers.get("sec-fetch-mode") == "navigate" or "upgrade-insecure-requests" in headers
    return opened and request.method in READING and "authorization" not in headers


def _to_sign_in(request: Request) -> Response:
    query = request.scope["query_string"].decode("latin-1")
    here = quote(own_path(request.scope)) + (f"?{query}" if query else "")
    if request.method not in READING or here == "/":
        return redirect("/sign-in")
    return redirect("/sign-in", next=here)
