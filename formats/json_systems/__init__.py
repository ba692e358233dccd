"""A system from a JSON file: one in Gridclear's own form, or a PGLib-UC instance."""

import re

from formats.files import Reading, Upload
from formats.json_systems.document import Document
from formats.json_systems.own import read_own

__all__ = ["looks_like_json", "read_json_system"]

_OPENS_AN_OBJECT = re.compile(r'\s*+\{\s*+["}]').match


def looks_like_json(content: bytes) -> bool:
    head = content[:4096].replace(b"\0", b"").decode("ascii", errors="ignore")
    return _OPENS_AN_OBJECT(head) is not None


def read_json_system(upload: Upload) -> Reading:
    document = Document(upload)
    return read_own(document)
