"""Every error as application/problem+json (RFC 9457), with a code that does not change."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

import structlog
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from engines.base.pointers import Fault, InvalidInputError, explain, pointer_to
from formats.reader import UploadTooLargeError
from store.errors import ConflictError, NotFoundError, StoreUnavailableError
from store.idempotency import KeyReusedError
from workers.limits import QueueFullError

log = structlog.get_logger(__name__)

MEDIA_TYPE = "application/problem+json"


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    code: str
    detail: str
    errors: list[Fault] = []


class ProblemError(Exception):
    """A refusal that arises in the HTTP layer itself."""

    def __init__(
        self,
        status: int,
        code: str,
        detail: str,
        errors: list[Fault] | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(detail)
        self.headers = headers
        self.problem = Problem(
            title=HTTPStatus(status).phrase,
            status=status,
            code=code,
            detail=detail,
            errors=errors or [],
        )

    def response(self) -> Response:
        body = self.problem.model_dump_json()
        return Response(body, self.problem.status, self.headers, MEDIA_TYPE)


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """The `responses` of a route, for OpenAPI."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {code: {"description": HTTPStatus(code).phrase, "content": content} for code in statuses}


def as_problem(error: Exception) -> ProblemError:
    match error:
        case ProblemError():
            return error
        case UploadTooLargeError():
            return ProblemError(413, "file_too_large", str(error), error.faults)
        case InvalidInputError():
            return ProblemError(422, "invalid_input", str(error)[:1000], error.faults)
        case RequestValidationError():
            faults = [
                Fault(pointer=pointer_to(*details["loc"]), message=explain(details))
                for details in error.errors()
            ]
            return as_problem(InvalidInputError(faults))
        case KeyReusedError():
            fault = Fault(pointer="/header/Idempotency-Key", message=str(error))
            return ProblemError(422, "idempotency_key_reused", str(error), [fault])
        case NotFoundError():
            return ProblemError(404, "not_found", str(error))
        case ConflictError():
            return ProblemError(409, error.code, str(error))
    return _not_about_the_input(error)


def _not_about_the_input(error: Exception) -> ProblemError:
    match error:
        case QueueFullError():
            return ProblemError(429, "queue_full", str(error), headers={"Retry-After": "10"})
        case StoreUnavailableError():
            log.warning("store_unavailable", cause=str(error))
            detail = error.for_callers
            return ProblemError(503, "store_unavailable", detail, headers={"Retry-After": "5"})
        case HTTPException():
            code = HTTPStatus(error.status_code).name.lower()
            return ProblemError(error.status_code, code, error.detail, headers=error.headers)
    return ProblemError(500, "internal", "The service met a fault of its own; its log has more")


def install(app: FastAPI) -> None:
    async def respond(_request: Request, error: Exception) -> Response:
        return as_problem(error).response()

    for kind in (
        ProblemError,
        InvalidInputError,
        RequestValidationError,
        KeyReusedError,
        NotFoundError,
        ConflictError,
        QueueFullError,
        StoreUnavailableError,
        HTTPException,
        Exception,
    ):
        app.add_exception_handler(kind, respond)
