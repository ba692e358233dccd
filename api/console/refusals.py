"""The answer to a form, whether a browser sent it or the page's script did."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass

from fastapi import Request, Response

from api.console.pages import as_data, redirect
from api.problems import as_problem
from api.proxy.prefix import public_path
from engines.base.pointers import Fault, InvalidInputError
from store.errors import ConflictError, NotFoundError, StoreUnavailableError
from workers.limits import QueueFullError

REFUSALS = (InvalidInputError, QueueFullError, StoreUnavailableError, ConflictError, NotFoundError)


@dataclass(frozen=True)
class Placed:
    """A fault at a control of the form, or at none."""

    control: str | None
    where: str
    message: str
    line: int | None = None
    # Into the JSON that the control holds, and the same place in words.
    pointer: str = ""
    words: str = ""


def accepted(request: Request, address: str) -> Response:
    return as_data({"location": public_path(address)}) if _is_script(request) else redirect(address)


def refused(
    request: Request,
    error: Exception,
    place: Callable[[Fault], Placed],
    again: Callable[[Sequence[Placed], int], Response],
) -> Response:
    """The script gets the faults alone: its page stays, and with it the files that were chosen."""
    refusal = as_problem(error)
    problem = refusal.problem
    faults = list(map(place, problem.errors)) or [Placed(None, "", problem.detail)]
    if _is_script(request):
        response = as_data({"faults": list(map(asdict, faults))}, problem.status)
    else:
        response = again(faults, problem.status)
    response.headers.update(refusal.headers or {})
    return response


def _is_script(request: Request) -> bool:
    return request.headers.get("accept") == "application/json"
