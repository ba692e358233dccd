"""A request's body, within the limit."""

import io
from typing import Annotated

from fastapi import Depends, Request
from starlette.requests import ClientDisconnect

from api.dependencies import settings_of
from api.problems import ProblemError


async def _body(request: Request) -> bytes:
    limit = settings_of(request).max_body_bytes
    # The server has refused any Content-Length that is not a number.
    if int(request.headers.get("content-length", 0)) > limit:
        raise _too_large(limit)
    # Unlike a bytearray, this becomes bytes without a copy.
    with io.BytesIO() as body:
        try:
            async for chunk in request.stream():
                if body.tell() + len(chunk) > limit:
                    raise _too_large(limit)
                body.write(chunk)
        except ClientDisconnect:
            raise ProblemError(400, "body_incomplete", "The body was cut short") from None
        return body.getvalue()


def _too_large(limit: int) -> ProblemError:
    detail = f"The body is over {limit:,} bytes (GRIDCLEAR_MAX_BODY_BYTES)"
    return ProblemError(413, "body_too_large", detail)


RawBody = Annotated[bytes, Depends(_body)]
