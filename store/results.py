"""A run's result: a small one as text, and a large one in chunks that are read one at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import sqlalchemy as sa

from store.database import Database
from store.errors import ConflictError, NotFoundError
from store.packing import MOST_INLINE, Packed, pack, unpack
from store.records import RunRecord, Status
from store.tables import result_chunks, run_documents


@dataclass(frozen=True)
class StoredResult:
    """All of a result but its bulk."""

    database: Database
    workspace: str
    run: RunRecord
    size_bytes: int
    # About how many numbers it holds.
    values: int
    overview: str | None
    # The whole JSON, if it is small.
    inline: bytes | None

    def pieces(self) -> Iterator[bytes]:
        """The JSON. No connection is held between two pieces, however slow the reader."""
        if self.inline is not None:
            yield self.inline
            return
        number = sent = 0
        while sent < self.size_bytes:
            chunk = sa.select(result_chunks.c.content).filter_by(run_id=self.run.id, number=number)
            with self.database.connect() as connection:
                content = connection.scalar(chunk)
            if content is None:
                raise NotFoundError(f"The run {self.run.id} was removed while it was read")
            piece = unpack(content)
            number, sent = number + 1, sent + len(piece)
            yield piece

    def text(self) -> str:
        whole = bytearray()
        for piece in self.pieces():
            whole += piece
        return whole.decode()


def of(database: Database, workspace: str, run: RunRecord) -> StoredResult:
    if run.status is not Status.SUCCEEDED:
        cause = f" ({run.error.code}: {run.error.message})" if run.error else ""
        raise ConflictError("no_result", f"The run has no result: it is {run.status}{cause}")
    light = sa.select(*(column for column in run_documents.c if column.name != "input"))
    with database.connect() as connection:
        row = connection.execute(light.filter_by(workspace=workspace, run_id=run.id)).first()
    if row is None:
        raise NotFoundError(f"There is no run {run.id}")
    if row.result is None:
        size, values, inline = row.result_bytes, row.result_values, None
    else:
        inline = row.result.encode()
        size, values = len(inline), inline.count(b",")
    return StoredResult(database, workspace, run, size, values, row.overview, inline)


def is_small(stored: StoredResult) -> bool:
    """Whether the result and its input can be loaded in a moment."""
    if stored.inline is None:
        return False
    length = sa.select(sa.func.length(run_documents.c.input)).filter_by(run_id=stored.run.id)
    with stored.database.connect() as connection:
        return (connection.scalar(length) or 0) <= MOST_INLINE


def keep_overview(stored: StoredResult, overview: str) -> None:
    kept = run_documents.update().filter_by(run_id=stored.run.id).values(overview=overview)
    with stored.database.transaction() as connection:
        connection.execute(kept)


def write(
    connection: sa.Connection,
    workspace: str,
    run_id: str,
    result: str | Packed,
    overview: str | None = None,
) -> None:
    """Part of the transaction that ends the run."""
    document = run_documents.update().filter_by(run_id=run_id).values(overview=overview)
    if isinstance(result, str) and len(result) <= MOST_INLINE:
        connection.execute(document.values(result=result))
        return
    packed = pack([result]) if isinstance(result, str) else result
    connection.execute(document.values(result_bytes=packed.size_bytes, result_values=packed.values))
    for number, content in enumerate(packed.chunks):
        row = {"run_id": run_id, "workspace": workspace, "number": number, "content": content}
        connection.execute(result_chunks.insert(), row)
