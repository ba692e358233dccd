"""Bytes as text."""

import codecs
import re

from formats.files import FileError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Python's other codecs (punycode, unicode_escape, zlib) are not what files are saved in.
_CHARACTER_SET = re.compile(r"utf-(8|16|32)|cp\d|iso|mac-|koi8|gb|big5|euc|shift_jis|ascii|tis")
USUAL_CODE_PAGE = "cp1252"


def decode(content: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, and the code page if one had to be assumed."""
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    known = marked or (named_encoding(encoding) if encoding else _evident_encoding(content))
    assumed = None
    try:
        text = content.decode(known or "utf-8")
    except UnicodeDecodeError as error:
        if known or _is_mostly_utf8(content):
            raise FileError(
                f"Byte {error.start + 1:,} is not valid {known or 'utf-8'}: "
                "save the file as UTF-8, or set the option `encoding`"
            ) from None
        assumed = USUAL_CODE_PAGE
        text = content.decode(assumed, errors="replace")
    # Ctrl-Z ends the files of some old exporters.
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if "\x00" in text:
        raise FileError("The file is neither text nor a workbook: save it as UTF-8 text or as xlsx")
    return text, assumed


def _is_mostly_utf8(content: bytes) -> bool:
    """Whether a few bytes spoil a UTF-8 file, whose other accents a code page would garble."""
    text = content.decode(errors="replace")
    spoilt = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", errors="ignore")) - spoilt > 2 * spoilt


def named_encoding(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        name = ""
    if not _CHARACTER_SET.match(name):
        raise FileError(
            f"The option `encoding` is {encoding!r}: give one such as utf-8, cp1250 or shift_jis"
        )
    return name


def _evident_encoding(content: bytes) -> str | None:
    """ISO-2022-JP would pass for UTF-8, were it not for the escape that begins its kanji."""
    escaped = b"\x1b$B" in content and content.isascii()
    return _wide_encoding(content) or ("iso2022_jp" if escaped else None)


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, told by where the zero bytes of digits fall."""
    head = content[:4096].rstrip(b"\x00")
    zeros = [head[offset::4].count(0) for offset in range(4)]
    if sum(zeros) * 10 <= len(head):
        return None
    if min(zeros[1], zeros[2]) * 8 > len(head):
        return "utf-32-le" if zeros[3] > zeros[0] else "utf-32-be"
    return "utf-16-le" if zeros[1] + zeros[3] > zeros[0] + zeros[2] else "utf-16-be"
