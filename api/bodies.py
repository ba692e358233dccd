"""A request's body, within the limits. Nothing is asked of the caller until it is needed."""

import io
from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import Depends, Request
from starlette.requests import ClientDisconnect

from api.dependencies import settings_of
from api.problems import ProblemError
from formats.files import FileError, require_upload_size
from formats.reader import refusal
from formats.settings import FormatSettings


async def chunks_of(request: Request) -> AsyncIterator[bytes]:
    _require_declared_size(request)
    limit, size = settings_of(request).max_body_bytes, 0
    try:
        async for chunk in request.stream():
            size += len(chunk)
            if size > limit:
                raise _too_large(limit)
            yield chunk
    except ClientDisconnect:
        raise ProblemError(400, "body_incomplete", "The body was cut short") from None


async def _body(request: Request) -> bytes:
    # Unlike a bytearray, this becomes bytes without a copy.
    with io.BytesIO() as body:
        async for chunk in chunks_of(request):
            body.write(chunk)
        return body.getvalue()


async def file_body(request: Request) -> bytes:
    """A body that is one file."""
    limits = FormatSettings()
    _require_declared_size(request)
    require_file_size(_declared_size(request), limits, "")
    with io.BytesIO() as body:
        async for chunk in chunks_of(request):
            require_file_size(body.tell() + len(chunk), limits, "")
            body.write(chunk)
        return body.getvalue()


def require_file_size(size: int, limits: FormatSettings, pointer: str) -> None:
    try:
        require_upload_size(size, limits)
    except FileError as error:
        raise refusal(error, pointer) from None


def _declared_size(request: Request) -> int:
    # The server has refused any Content-Length that is not a number.
    return int(request.headers.get("content-length", 0))


def _require_declared_size(request: Request) -> None:
    if _declared_size(request) > (limit := settings_of(request).max_body_bytes):
        raise _too_large(limit)


def _too_large(limit: int) -> ProblemError:
    detail = f"The body is over {limit:,} bytes (GRIDCLEAR_MAX_BODY_BYTES)"
    return ProblemError(413, "body_too_large", detail)


async def _unread() -> None:
    return None


RawBody = Annotated[bytes, Depends(_body)]
# For a route that reads the body itself, unless a program that calls it gives one.
UnreadBody = Annotated[bytes | None, Depends(_unread)]
