"""What a workbook's number formats say that a number means."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from formats.sheets.archive import TRUE, Archive
from formats.sheets.sheet import Cell, Percentage

Style = Callable[[float], Cell]

_DATE_IDS = (*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59))
_BUILT_IN = {"9": "0%", "10": "0%"} | {str(number): "d" for number in _DATE_IDS}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general')
_SECONDS_A_DAY = 86_400
_DAYS_TO_YEAR_9999 = 2_950_000


def read_styles(archive: Archive, path: str, from_1904: bool) -> dict[str, Style]:
    """The styles that change a number's meaning, by the index that cells give."""
    epoch = epoch_of(from_1904=from_1904)
    codes = dict(_BUILT_IN)
    styles: list[Style | None] = []
    section = ""
    sections = ("numFmts", "cellStyleXfs", "cellXfs", "dxfs")
    for tag, attributes in archive.elements(path, *sections, "numFmt", "xf"):
        if tag in sections:
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            codes[attributes["numFmtId"]] = attributes["formatCode"][:255]
        elif (section, tag) == ("cellXfs", "xf"):
            styles.append(_style(codes.get(attributes.get("numFmtId", ""), ""), epoch))
    return {str(index): style for index, style in enumerate(styles) if style}


def literal_styles(archive: Archive, path: str) -> set[str]:
    """Those of text that was typed after an apostrophe, to be taken just as it stands."""
    elements = archive.elements(path, "cellXfs", "xf")
    tags = [tag for tag, _ in elements]
    styles = elements[tags.index("cellXfs") + 1 :] if "cellXfs" in tags else []
    return {str(at) for at, (_, style) in enumerate(styles) if style.get("quotePrefix") in TRUE}


def epoch_of(*, from_1904: bool) -> datetime:
    return datetime.fromisoformat("1904-01-01" if from_1904 else "1899-12-30")


def style_of(number: int, code: str | None, epoch: datetime) -> Style | None:
    """The style of a numbered format, whose code a file need not give if it is built in."""
    return _style((code or _BUILT_IN.get(str(number), ""))[:255], epoch)


def _style(code: str, epoch: datetime) -> Style | None:
    code = _LITERALS.sub("", code.lower())
    if "%" in code:
        return Percentage
    if re.search("[dmyhs]", code):
        return partial(moment_of, epoch)
    if re.fullmatch("00+", code):
        return partial(_zero_padded, len(code))
    return None


def moment_of(epoch: datetime, days: float) -> Cell:
    if not 0 <= days < _DAYS_TO_YEAR_9999:
        return days
    # Stamps filled down by adding 1/24 drift by fractions of a second.
    moment = epoch + timedelta(seconds=round(days * _SECONDS_A_DAY))
    return moment.time() if days < 1 else moment


def _zero_padded(digits: int, number: float) -> Cell:
    return f"{number:0{digits}.0f}" if number.is_integer() else number
