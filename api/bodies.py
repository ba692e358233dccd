"""A request's body, within the limit."""

from typing import Annotated

from fastapi import Depends, Request

from api.dependencies import settings_of
from api.problems import ProblemError


async def _body(request: Request) -> bytes:
    limit = settings_of(request).max_body_bytes
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            raise ProblemError(
                413,
                "body_too_large",
                f"The body is over {limit:,} bytes (GRIDCLEAR_MAX_BODY_BYTES)",
            )
    return bytes(body)


RawBody = Annotated[bytes, Depends(_body)]
