"""A PSS/E RAW file, of version 30 to 35, as a `system`.

records       a line as its fields
layout        each version's sections, and where the fields that are read stand
sections      the file as its header and its sections of records
network       the buses read so far, and what every record needs to join them
injections    loads, shunts, generators and DC lines
branches      branches, switches and transformers
"""

import re

from formats.files import FileError, Reading, Upload
from formats.psse.branches import add_branches
from formats.psse.injections import add_injections
from formats.psse.network import Network
from formats.psse.sections import parse_raw
from formats.sheets.decoding import decode
from formats.sniffing import ascii_head
from formats.system_draft import ISOLATED_BUSES

__all__ = ["looks_like_psse", "read_psse"]

_HEAD_BYTES = 2**16
_HEADER = re.compile(
    r"(?:\s*+(?:@!|/)[^\r\n]*+)*+\s*+[01](?=[\s,/])"
    # SBASE, REV and a comment leave no doubt.
    r"(?P<certain>[ \t,]++[\d.]++[ \t,]++\d\d[ \t,][\d. \t,]*+(?<=[ \t])/)?"
).match
# A series with no header can begin as a case does, but has none of these further down.
_SIGN = re.compile(
    r"""[\r\n][ \t]*+(?:
        @!                                                  # column headings
        |0[ \t]*+/[ \t]*+[A-Za-z]                           # the labelled end of a section
        |\d++[ \t,]++'[^\r\n']*+'[ \t,]++\d                 # a bus
        |\d++[ \t,][^\r\n]*+\s++0[ \t]*+[\r\n]\s*+\d++[ \t,]++["']  # a bare end, then a load
        |0\s++[Qq]\s*+$                                     # the end of the file
    )""",
    re.VERBOSE,
).search
_WARNINGS = {
    "isolated_buses": ISOLATED_BUSES,
    "generators_at_load_buses": "Generators at load buses (type 1) are left out",
    "self_loops": "Branches that begin and end at the same bus carry nothing, and are left out",
}


def looks_like_psse(content: bytes) -> bool:
    """Whether the file begins as a RAW file does, be it sound or not."""
    head = ascii_head(content, _HEAD_BYTES)
    header = _HEADER(head)
    return bool(header and (header["certain"] or _SIGN(head)))


def read_psse(upload: Upload) -> Reading:
    """The system as JSON, with a warning for all that it leaves out."""
    upload.require_size()
    raw = parse_raw(_text(upload), upload.limits.max_file_cells)
    with raw.explaining_refusals():
        network = Network(raw)
        add_injections(network)
        add_branches(network)
    draft = network.draft
    return Reading(draft.system, [*raw.warnings, *draft.warnings(_WARNINGS)], locate=draft.locate)


def _text(upload: Upload) -> str:
    """Only titles and unread names go beyond ASCII, so a doubtful encoding does no harm."""
    try:
        return decode(upload.content, upload.options.encoding)[0]
    except FileError:
        if upload.options.encoding or b"\0" in upload.content:
            raise
        # A name that was cut to its field's width can end in half a letter.
        return upload.content.decode("utf-8-sig", errors="replace").rstrip("\x1a")
