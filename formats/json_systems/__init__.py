"""A system from a JSON file: one in Gridclear's own form, or a PGLib-UC instance."""

import re

from formats.files import Reading, Upload
from formats.json_systems.document import Document
from formats.json_systems.own import read_own
from formats.json_systems.pglib_uc import is_pglib_uc, read_pglib_uc
from formats.sniffing import ascii_head

__all__ = ["looks_like_json", "read_json_system"]

_OPENS_AN_OBJECT = re.compile(r'\s*+\{\s*+["}]').match


def looks_like_json(content: bytes) -> bool:
    return _OPENS_AN_OBJECT(ascii_head(content, 4096)) is not None


def read_json_system(upload: Upload) -> Reading:
    document = Document(upload)
    return read_pglib_uc(document) if is_pglib_uc(document) else read_own(document)
