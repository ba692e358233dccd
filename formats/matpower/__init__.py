"""A MATPOWER case file as a `system`."""

import re

from pydantic import ValidationError

from engines.network.nodal.schema import NodalSystem
from formats.files import FileError, Reading, Upload
from formats.matpower.case import parse_case
from formats.matpower.system import Conversion
from formats.sheets.decoding import decode
from formats.sniffing import ascii_head

__all__ = ["looks_like_matpower", "read_matpower"]

_HEAD_BYTES = 2**18
_SIGN = re.compile(
    r"(?:^|[\r\n])[ \t]*+"
    r"(?:function[ \t]*+(?:\[[\w, \t]*+\]|(?<=[ \t])\w++)[ \t]*+="
    r"|(?:\w++\.)?(?:baseMVA[ \t]*+=|(?:bus|gen|branch)[ \t]*+=[ \t]*+\[))"
).search


def looks_like_matpower(content: bytes) -> bool:
    """Whether the file begins as a case does, be it sound or not."""
    head = ascii_head(content, _HEAD_BYTES)
    return not content.startswith(b"PK\x03\x04") and _SIGN(head) is not None


def read_matpower(upload: Upload) -> Reading:
    """A valid `NodalSystem` as JSON, with a warning for all that the model leaves out."""
    upload.require_size()
    # An assumed code page needs no warning: only comments and unread names can hold its letters.
    text, _ = decode(upload.content, upload.options.encoding)
    conversion = Conversion(parse_case(text, upload.limits.max_file_cells))
    try:
        NodalSystem.model_validate(conversion.system)
    except ValidationError as error:
        fault = error.errors()[0]
        place = conversion.locate(fault["loc"]).capitalize() or "The case"
        names = [step for step in fault["loc"] if isinstance(step, str) and step[0] != "<"]
        raise FileError(f"{place}: {names[-1]} is not valid. {fault['msg']}") from None
    return Reading(conversion.system, conversion.warnings, locate=conversion.locate)
