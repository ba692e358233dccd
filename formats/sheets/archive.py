"""The XML parts of a workbook, unpacked within a limit."""

import io
import zipfile
from collections.abc import Callable
from xml.parsers import expat

from formats.files import FileError, FileTooLargeError, Upload

Attributes = dict[str, str]

TRUE = ("1", "true")
_CHUNK_BYTES = 2**22
_KEPT_PER_UNPACKED = 1.25
# What a row takes in memory, without its cells.
ROW_BYTES = 200
# Others unpack a whole block at once, however little is asked for.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


class LocalNames(dict[str, str]):
    """Tags without their namespace prefix, which a few writers add."""

    def __missing__(self, tag: str) -> str:
        if len(self) > 10_000:
            raise ValueError("more tags than the format has")
        self[tag] = tag.rpartition(":")[2]
        return self[tag]


def deeper(depth: int) -> int:
    """Expat keeps every open tag, at far more memory than its text takes."""
    if depth > 100:
        raise ValueError("nested more deeply than the format is")
    return depth + 1


class Archive:
    def __init__(self, upload: Upload) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(upload.content))
        self._limit = upload.limits.max_unpacked_bytes
        self._unpacked = self._kept = 0
        self.parts = {
            part.filename.replace("\\", "/").lower(): part for part in self._zip.infolist()
        }
        # Declared sizes refuse an honest file at once; `parse` counts the real ones.
        check_unpacked(sum(part.file_size for part in self._zip.infolist()), self._limit)

    def parse(
        self,
        path: str,
        start: Callable[[str, Attributes], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
    ) -> None:
        part = self.parts[path.lower()]
        if part.compress_type not in _METHODS:
            raise ValueError("unusual compression")
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_entities
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = text
        with self._zip.open(part) as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                self.count_unpacked(len(chunk))
                parser.Parse(chunk, False)
                if stream.tell() - parser.CurrentByteIndex > 2 * _CHUNK_BYTES:
                    raise ValueError("a tag without end")
        parser.Parse(b"", True)

    def elements(self, path: str, *tags: str) -> list[tuple[str, Attributes]]:
        """The elements of a small part that have one of the tags, in order."""
        found: list[tuple[str, Attributes]] = []
        local = LocalNames()
        depth = 0

        def end(_: str) -> None:
            nonlocal depth
            depth -= 1

        def start(tag: str, attributes: Attributes) -> None:
            nonlocal depth
            depth = deeper(depth)
            if local[tag] in tags:
                found.append((local[tag], {local[key]: text for key, text in attributes.items()}))
                if len(found) > 200_000:
                    raise FileError("The workbook has too many styles or sheets: save it as CSV")

        self.parse(path, start, end)
        return found

    def count_unpacked(self, size: int) -> None:
        self._unpacked += size
        check_unpacked(self._unpacked, self._limit)

    def count_kept(self, size: int) -> None:
        """Bytes of memory for cells, which can be many times those of their XML."""
        self._kept += size
        if self._kept > self._limit * _KEPT_PER_UNPACKED:
            raise FileTooLargeError(
                "The workbook has too many cells to hold in memory: "
                "save the one sheet as CSV, or raise GRIDCLEAR_MAX_UNPACKED_BYTES"
            )


def check_unpacked(size: int, limit: int) -> None:
    if size > limit:
        raise FileTooLargeError(
            f"The workbook unpacks to more than {limit:,} bytes: "
            "save the one sheet as CSV, or raise GRIDCLEAR_MAX_UNPACKED_BYTES"
        )


def _refuse_entities(*_: object) -> None:
    raise ValueError("a document type can define entities that expand without limit")
