"""Results as JSON, tables as files to save, and reports as pages."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import IO, Any

from fastapi.responses import HTMLResponse, Response, StreamingResponse

from api.building import Built
from engines.base.tables import Cell, Table
from formats.export import csv_chunks, write_workbook
from formats.report import CONTENT_SECURITY_POLICY
from store.results import StoredResult
from workers.exports.products import Order

_REPORT_HEADERS = {
    "Content-Security-Policy": f"{CONTENT_SECURITY_POLICY}; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
}

JSON = "application/json"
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


def json_response(
    stored: StoredResult, status: int = 200, headers: Mapping[str, str] = {}, around: str = "%s"
) -> Response:
    """A stored result in the place of the last "%s", never parsed and never held whole."""
    before, _, after = (part.encode() for part in around.rpartition("%s"))
    if stored.inline is not None:
        return Response(before + stored.inline + after, status, headers, JSON)
    size = {"Content-Length": str(len(before) + stored.size_bytes + len(after))}
    return StreamingResponse(
        chain([before], stored.pieces(), [after]), status, {**headers, **size}, JSON
    )


def built_csv(order: Order, stem: str) -> Built:
    return Built(order, CSV, attachment(f"{stem}.csv"))


def built_workbook(order: Order, stem: str) -> Built:
    return Built(order, XLSX, attachment(f"{stem}.xlsx"))


def built_report(order: Order) -> Built:
    return Built(order, "text/html", _REPORT_HEADERS)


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
    return HTMLResponse(page, headers=_REPORT_HEADERS)


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        while chunk := file.read(2**18):
            yield chunk
