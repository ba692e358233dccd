"""A multipart form as bytes by name."""

from collections.abc import AsyncGenerator
from typing import Annotated

from fastapi import Depends, Request
from starlette.formparsers import MultiPartException, MultiPartParser

from api.bodies import RawBody
from api.problems import ProblemError
from engines.base.pointers import InvalidInputError, pointer_to

_MOST_PARTS = 250


def is_multipart(request: Request) -> bool:
    return request.headers.get("content-type", "").lower().startswith("multipart/form-data")


async def form_parts(request: Request, body: RawBody) -> dict[str, bytes]:
    if not is_multipart(request):
        raise ProblemError(415, "unsupported_media_type", "Send this as multipart/form-data")

    async def whole() -> AsyncGenerator[bytes, None]:
        yield body

    parser = MultiPartParser(
        request.headers,
        whole(),
        max_files=_MOST_PARTS,
        max_fields=_MOST_PARTS,
        max_part_size=len(body),
    )
    try:
        form = await parser.parse()
    except MultiPartException as error:
        raise InvalidInputError.at("", f"The form cannot be read: {error.message}") from None
    parts = {}
    try:
        # The parser drops a last part that is cut short, and says nothing.
        if not body.rstrip().endswith(b"--"):
            raise InvalidInputError.at("", "The form ends before its closing boundary")
        for name, value in form.multi_items():
            if name in parts:
                raise InvalidInputError.at(pointer_to(name), "This part is given twice: keep one")
            parts[name] = value.encode() if isinstance(value, str) else await value.read()
    finally:
        await form.close()
    return parts


FormParts = Annotated[dict[str, bytes], Depends(form_parts)]
