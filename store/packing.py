"""A large result as compressed chunks. Compute processes import this, and no SQL."""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

# A result of up to this many characters is stored as text, in the statement that stores its run.
MOST_INLINE = 2**18
_CHUNK_BYTES = 2**20


@dataclass(frozen=True)
class Packed:
    chunks: Sequence[bytes]
    size_bytes: int
    # About how many numbers the JSON holds.
    values: int


def pack(pieces: Iterable[str]) -> Packed:
    chunks, size, values = [], 0, 0
    for chunk in _evenly(pieces):
        # Higher levels take four times as long, to save a fifth.
        chunks.append(zlib.compress(chunk, 1))
        size += len(chunk)
        values += chunk.count(b",")
    return Packed(chunks, size, values)


def unpack(chunk: bytes) -> bytes:
    return zlib.decompress(chunk)


def _evenly(pieces: Iterable[str]) -> Iterator[bytes]:
    waiting = bytearray()
    for piece in pieces:
        waiting += piece.encode()
        while len(waiting) >= _CHUNK_BYTES:
            yield bytes(waiting[:_CHUNK_BYTES])
            del waiting[:_CHUNK_BYTES]
    if waiting:
        yield bytes(waiting)
