"""Text files that hold a whole system. The kind is told from the content."""

from formats.files import FileError, Reading, Upload
from formats.json_systems import looks_like_json, read_json_system
from formats.matpower import looks_like_matpower, read_matpower
from formats.psse import looks_like_psse, read_psse

KINDS = "a MATPOWER case, a PSS/E RAW file, PGLib-UC JSON, a system as JSON, or a system workbook"


def looks_like_system_text(content: bytes) -> bool:
    """Whether the file begins as one of the kinds does, be it sound or not."""
    return looks_like_json(content) or looks_like_psse(content) or looks_like_matpower(content)


def read_system_text(upload: Upload) -> Reading:
    """The system as JSON. Validate it once every other file has added its part."""
    upload.require_size()
    if looks_like_json(upload.content):
        return read_json_system(upload)
    if looks_like_psse(upload.content):
        return read_psse(upload)
    # A case's first statement may lie beyond the part that is looked at.
    if looks_like_matpower(upload.content) or b"baseMVA" in upload.content:
        return read_matpower(upload)
    raise FileError(f"This file holds no system that can be read. Send {KINDS}")
