"""A multipart form as bytes by name, parsed as it arrives."""

from collections.abc import AsyncGenerator, Callable
from typing import Annotated

from fastapi import Depends, Request
from starlette.datastructures import FormData
from starlette.formparsers import MultiPartException, MultiPartParser

from api.bodies import chunks_of, require_file_size
from api.dependencies import settings_of
from api.problems import ProblemError
from engines.base.pointers import InvalidInputError, pointer_to
from formats.settings import FormatSettings
from workers.forms import is_file_part

_MOST_PARTS = 250
# A page sends every option of every file, set or not.
_MOST_PAGE_FIELDS = 1000


class Parts(dict[str, bytes]):
    # Every part's Content-Disposition, which tells an empty file from none.
    dispositions = b""


class _Parser(MultiPartParser):
    """Files go to disk as they come, and no further than just past the limit."""

    def __init__(
        self,
        request: Request,
        body: bytes | None,
        is_file: Callable[[str], bool],
        *,
        refuses: bool = True,
    ) -> None:
        super().__init__(
            request.headers,
            self._chunks(request, body),
            max_files=_MOST_PARTS,
            max_fields=_MOST_PARTS if refuses else _MOST_PAGE_FIELDS,
            max_part_size=settings_of(request).max_body_bytes,
        )
        self._is_file, self._refuses, self._limits = is_file, refuses, FormatSettings()
        self._names: set[str] = set()
        self._part_bytes, self._dispositions, self._ending = 0, b"", b""

    async def _chunks(self, request: Request, body: bytes | None) -> AsyncGenerator[bytes, None]:
        if body is not None:
            self._ending = body.rstrip()[-2:]
            yield body
            return
        async for chunk in chunks_of(request):
            self._ending = (self._ending + chunk.rstrip()[-2:])[-2:]
            yield chunk

    def on_headers_finished(self) -> None:
        super().on_headers_finished()
        name = self._current_part.field_name
        if name in self._names:
            raise InvalidInputError.at(pointer_to(name), "This part is given twice: keep one")
        self._names.add(name)
        self._part_bytes = 0
        self._dispositions += (self._current_part.content_disposition or b"") + b"\n"

    def on_part_data(self, data: bytes, start: int, end: int) -> None:
        name, before = self._current_part.field_name, self._part_bytes
        self._part_bytes += end - start
        if self._is_file(name):
            if self._refuses:
                require_file_size(self._part_bytes, self._limits, pointer_to(name))
            if before > self._limits.max_upload_bytes:
                return
        super().on_part_data(data, start, end)

    async def parts(self) -> Parts:
        if not _is_multipart(self.headers.get("content-type", "")):
            raise ProblemError(415, "unsupported_media_type", "Send this as multipart/form-data")
        try:
            form = await self.parse()
        except MultiPartException as error:
            raise InvalidInputError.at("", f"The form cannot be read: {error.message}") from None
        try:
            # The parser drops a last part that is cut short, and says nothing.
            if self._ending != b"--":
                raise InvalidInputError.at("", "The form ends before its closing boundary")
            return await self._read(form)
        finally:
            await form.close()

    async def _read(self, form: FormData) -> Parts:
        parts = Parts()
        parts.dispositions = self._dispositions
        for name, value in form.multi_items():
            parts[name] = value.encode() if isinstance(value, str) else await value.read()
        return parts


def _is_multipart(media_type: str) -> bool:
    return media_type.lower().startswith("multipart/form-data")


def is_multipart(request: Request) -> bool:
    return _is_multipart(request.headers.get("content-type", ""))


async def form_parts(
    request: Request, body: bytes | None = None, is_file: Callable[[str], bool] = is_file_part
) -> Parts:
    """`body` is for a caller that has read it already."""
    return await _Parser(request, body, is_file).parts()


async def _run_form(request: Request) -> Parts:
    return await form_parts(request)


async def page_form(request: Request) -> Parts:
    """A file past the limit is left to the reader to refuse, so the page keeps what was typed."""
    return await _Parser(
        request, None, lambda name: name.startswith("file-"), refuses=False
    ).parts()


FormParts = Annotated[dict[str, bytes], Depends(_run_form)]
