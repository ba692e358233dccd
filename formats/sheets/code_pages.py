"""The code page of a text file that is not Unicode and was sent without the option `encoding`.

A table is mostly digits, and a detector given its few words often errs. So the detector is asked
only about words that cannot be Western, and believed only when one reading leads by far.
"""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

import chardet

from formats.files import FileError
from formats.sheets.decoding import USUAL_CODE_PAGE
from formats.unit_spellings import has_unknown_unit, respell_units

_SCRIPTS = {
    "cp932": "Japanese, Shift-JIS",
    "euc_jp": "Japanese",
    "gb18030": "Chinese, GBK",
    "cp950": "Chinese, Big5",
    "cp949": "Korean",
    "cp1251": "Cyrillic",
    "koi8_r": "Cyrillic",
    "cp866": "Cyrillic, DOS",
    "mac_cyrillic": "Cyrillic, Mac",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp1250": "Central European",
    "cp1252": "Western",
}
# Too much alike for a few words to tell apart.
_LATIN = ("cp1250", "cp1252")
# Western text has its accents one or two at a time, and seldom has these signs.
_NOT_WESTERN = re.compile(r"[^\0-\x7f\xa0]{3,}|[^\0-\x7f]?[ƒ†‡ˆ‰‹›˜¤¥¦¨¬¯¶¸\ufffd][^\0-\x7f]?")
# A pipe can be the second byte of a letter, so it parts only what is too long for a cell.
_CELL = re.compile(rb'[^,;\t"]{1,200}[^,;\t"| ]{0,100}')
_SAMPLE_BYTES = 2**20
_SAMPLE_LINES, _SAMPLE_CELLS = 5000, 1000
# The detector is believed with this many bytes beyond ASCII, and this lead over the next reading.
_FEWEST_BYTES, _LEAD, _LEAD_RATIO = 12, 0.05, 1.5


@dataclass(frozen=True)
class Finding:
    """With neither field, the file may well be Western."""

    certain: str | None = None
    # The code pages that a file of another script may be in, the likeliest first.
    possible: list[str] = field(default_factory=list)

    @property
    def doubt(self) -> str:
        choices = " or ".join(map(described, self.possible[:3]))
        return (
            "The file is not UTF-8, and its encoding is not certain: save it as UTF-8, or set the "
            f"option `encoding`, perhaps to {choices}"
        )


def described(code_page: str) -> str:
    return f"{code_page} ({_SCRIPTS[code_page]})"


def find_code_page(content: bytes) -> Finding:
    """Refuses a file whose unit depends on a code page that is not certain."""
    cells = _cells_beyond_ascii(content)
    sample = b"\n".join(cells)
    readings = {page: text for page in _SCRIPTS if (text := _decoded(sample, page))}
    # Bytes do not spell a unit such as 万kW by chance.
    with_unit = [page for page in _SCRIPTS if _reveals(page, _spells_unit, cells)]
    if len(with_unit) == 1 and _decoded(content, with_unit[0]):
        return Finding(certain=with_unit[0])
    with_unit = with_unit or [page for page in readings if _reveals(page, has_unknown_unit, cells)]
    finding = _detect(sample, readings) if readings and _is_foreign(sample) else Finding()
    if (page := finding.certain) and set(with_unit) <= {page} and _decoded(content, page):
        return finding
    if with_unit:
        raise FileError(Finding(possible=with_unit).doubt)
    return Finding(possible=finding.possible)


def _cells_beyond_ascii(content: bytes) -> list[bytes]:
    lines = islice((line for line in content.splitlines() if not line.isascii()), _SAMPLE_LINES)
    cells = (found[0] for line in lines for found in _CELL.finditer(line, 0, _SAMPLE_BYTES))
    return list(islice(dict.fromkeys(cell for cell in cells if not cell.isascii()), _SAMPLE_CELLS))


def _decoded(content: bytes, code_page: str) -> str | None:
    with suppress(UnicodeDecodeError, LookupError):
        return content.decode(code_page)
    return None


def _spells_unit(text: str) -> bool:
    """Of power or energy: money, which needs a slash, is spelt alike in several code pages."""
    text = text.replace("/", " ")
    return respell_units(text) != unicodedata.normalize("NFKC", text)


def _reveals(code_page: str, has_unit: Callable[[str], bool], cells: list[bytes]) -> bool:
    """Whether a unit shows in this code page and not in the usual one."""
    return any(
        has_unit(cell.decode(code_page, "replace"))
        and not has_unit(cell.decode(USUAL_CODE_PAGE, "replace"))
        for cell in cells
    )


def _is_foreign(sample: bytes) -> bool:
    odd = "".join(_NOT_WESTERN.findall(sample.decode(USUAL_CODE_PAGE, "replace")))
    return len(odd) > 2 and len(odd) * 2 > _beyond_ascii(sample)


def _beyond_ascii(sample: bytes) -> int:
    return sum(byte > 0x7F for byte in sample)


def _detect(sample: bytes, readings: dict[str, str]) -> Finding:
    # Several code pages may give one reading, and are no rivals.
    scores: dict[str, float] = {}
    for guess in chardet.detect_all(sample, ignore_threshold=True):
        # It differs from cp1251 in little but capitals, so it counts only if it comes first.
        if scores and guess["encoding"] == "MacCyrillic":
            continue
        if text := _decoded(sample, guess["encoding"] or "ascii"):
            scores.setdefault(text, guess["confidence"])
    pages = sorted(readings, key=lambda page: -scores.get(readings[page], 0))
    best = scores.pop(readings[pages[0]], 0)
    rival = max(scores.values(), default=0)
    if pages[0] in _LATIN:
        return Finding()
    leads = best >= max(rival + _LEAD, rival * _LEAD_RATIO)
    return Finding(pages[0] if leads and _beyond_ascii(sample) >= _FEWEST_BYTES else None, pages)
