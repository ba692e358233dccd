"""The text of a table, and what its sender must be told about the encoding."""

import re

from engines.base.results import Notice
from formats.files import FileError, FileTooLargeError, Upload
from formats.sheets.code_pages import described, find_code_page
from formats.sheets.decoding import decode

# The bytes of 千kW in GBK happen to be valid UTF-8.
_MISREAD_UNIT = re.compile(r"ǧ ?[kK][wW]")


def read_text(upload: Upload) -> tuple[str, str | None, list[Notice]]:
    """The text, the code page if one had to be assumed, and the warnings."""
    text, assumed = decode(upload.content, upload.options.encoding)
    if not assumed and (upload.options.encoding or not _MISREAD_UNIT.search(text)):
        return text, None, []
    finding = find_code_page(upload.content)
    if finding.certain:
        message = (
            f"The file is not UTF-8 and was read as {described(finding.certain)}. "
            "If that is wrong, set the option `encoding`"
        )
        text, _ = decode(upload.content, finding.certain)
        return text, None, [Notice(code="encoding_detected", message=message)]
    if finding.possible:
        message = f"Words in another script were not understood. {finding.doubt}"
        return text, assumed, [Notice(code="encoding_assumed", message=message)]
    return text, assumed, []


def naming_encoding(error: FileError, upload: Upload) -> FileError:
    """A refusal of the file, with the option `encoding` if an assumed one may be the cause."""
    message = str(error)
    if isinstance(error, FileTooLargeError) or "`encoding`" in message:
        return error
    try:
        _, assumed = decode(upload.content, upload.options.encoding)
        finding = find_code_page(upload.content) if assumed else None
    except FileError:
        return error
    if finding is None or finding.certain:
        return error
    garbled = not message.replace("…", "").isascii()
    if finding.possible:
        return FileError(finding.doubt if garbled else f"{message.rstrip('.')}. {finding.doubt}")
    if not garbled:
        return error
    return FileError(
        f"{message.rstrip('.')}. The file is not UTF-8 and was read as {assumed}: "
        "if that garbles its words, set the option `encoding`"
    )
