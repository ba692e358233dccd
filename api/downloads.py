"""Tables as files to save, and reports as pages."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from typing import IO, Any

from fastapi.responses import HTMLResponse, StreamingResponse

from engines.base.tables import Cell, Table
from formats.export import csv_chunks, write_workbook
from formats.report import CONTENT_SECURITY_POLICY

CSV = "text/csv"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def documented_file(media_type: str) -> dict[int | str, dict[str, Any]]:
    return {200: {"content": {media_type: {"schema": {"type": "string", "format": "binary"}}}}}


def attachment(filename: str) -> dict[str, str]:
    """`filename` is made of ids and checked names, never of free text."""
    return {
        "Content-Disposition": f'attachment; filename="{filename}"',
        "X-Content-Type-Options": "nosniff",
    }


def csv_response(table: Table, stem: str) -> StreamingResponse:
    return StreamingResponse(csv_chunks(table), headers=attachment(f"{stem}.csv"), media_type=CSV)


def workbook_response(
    tables: Sequence[Table], about: Mapping[str, Cell], stem: str
) -> StreamingResponse:
    file = tempfile.TemporaryFile()  # noqa: SIM115 - closed when it has been sent
    write_workbook(tables, file, about)
    headers = {**attachment(f"{stem}.xlsx"), "Content-Length": str(file.seek(0, 2))}
    return StreamingResponse(_chunks(file), headers=headers, media_type=XLSX)


def report_response(page: str) -> HTMLResponse:
    policy = f"{CONTENT_SECURITY_POLICY}; frame-ancestors 'none'"
    headers = {"Content-Security-Policy": policy, "X-Content-Type-Options": "nosniff"}
    return HTMLResponse(page, headers=headers)


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        while chunk := file.read(2**18):
            yield chunk
