"""A RAW file as its header and its sections. A section is known by its place in the order."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain, islice

from engines.base.results import Notice
from formats.files import FileError
from formats.psse.layout import NOT_MODELLED, READ, VERSIONS, Layout
from formats.psse.records import Line, Record, lines_of

_VERSION_IN_COMMENT = re.compile(r"PSS\S{0,4}E[- ](\d\d)\b")
# Version 29 differs from 30 in no field that is read.
_OLDEST_LIKE_30 = 29
_LABEL = re.compile(r"/\s*+end of ([a-z -]{1,40}?) data", re.IGNORECASE)
# Programs agree on the labels of these.
_LABELLED = (*READ, "area")
_KEYWORD = re.compile(r"[A-Za-z]{2}").match
# In these a record runs over several lines, and any but the first may begin with 0.
_FREE_FORM = ("impedance correction", "GNE device")
_SECOND_NUMBER = re.compile(r"\s*+0[\s,]++[-+.0-9]").match


@dataclass
class RawFile:
    header_line: int
    base_mva: float
    layout: Layout
    warnings: list[Notice] = field(default_factory=list)
    # A sign that the file is of another version than it says, or lacks the end of a section.
    doubt: str = ""
    lines: dict[str, list[list[Line]]] = field(default_factory=lambda: defaultdict(list))

    def records(self, section: str) -> Iterator[list[Record]]:
        """Each item of a section, as a record for each of its lines."""
        return ([*map(Record, item)] for item in self.lines[section])

    @contextmanager
    def explaining_refusals(self) -> Iterator[None]:
        """A record that seems bad may only have been read as part of the wrong section."""
        try:
            yield
        except FileError as error:
            raise type(error)(f"{error}. {self.doubt}" if self.doubt else str(error)) from None


def parse_raw(text: str, most_cells: int) -> RawFile:
    lines = lines_of(text, most_cells)
    raw = _from_header(lines)
    if raw.layout.has_system_wide_data:
        lines = _after_system_wide_data(lines)
    ignored: dict[str, int] = {}
    with raw.explaining_refusals():
        for section in raw.layout.sections:
            if not _read_section(raw, section, lines, ignored):
                break
    if raw.doubt:
        raw.warnings.append(Notice(code="sections_in_doubt", message=raw.doubt))
    if ignored:
        places = ", ".join(f"{section} data (from line {at})" for section, at in ignored.items())
        message = f"These records are not modelled, and could change the flows: {places}"
        raw.warnings.append(Notice(code="records_ignored", message=message))
    return raw


def _from_header(lines: Iterator[Line]) -> RawFile:
    line = next((line for line in lines if line.text.strip()[:1] not in ("", "/")), None)
    if line is None:
        raise FileError("The file is empty. Send a PSS/E RAW file")
    header = Record(line)
    if header.is_on(1, "IC", default=0):
        line.refuse("this is a change case (IC is 1). Apply it in PSS/E, and save the whole case")
    if not (version := int(header.number(3, "REV", 0))):
        named = _VERSION_IN_COMMENT.search(line.text)
        version = int(named[1]) if named and int(named[1]) < _OLDEST_LIKE_30 else VERSIONS[0]
    if version not in VERSIONS:
        line.refuse(
            f"this is version {version:g}. Save the case as version {VERSIONS[0]} to {VERSIONS[-1]}"
        )
    # The two titles are free text.
    for _ in islice(lines, 2):
        pass
    return RawFile(line.number, header.positive(2, "SBASE", 100.0), Layout(version))


def _after_system_wide_data(lines: Iterator[Line]) -> Iterator[Line]:
    """Its records begin with a keyword. Some programs leave the whole section out."""
    for line in lines:
        if not (line.is_empty() or _KEYWORD(line.first_field())):
            return lines if line.first_field() == "0" else chain([line], lines)
    return lines


def _read_section(
    raw: RawFile, section: str, lines: Iterator[Line], ignored: dict[str, int]
) -> bool:
    """Take the section's lines. Returns whether more sections may follow."""
    last = None
    for line in lines:
        if line.is_empty():
            continue
        first = line.first_field()
        if first in ("Q", "q"):
            return False
        if first == "0" and not (section in _FREE_FORM and _SECOND_NUMBER(line.text)):
            _check_label(raw, section, line)
            return True
        if section in NOT_MODELLED:
            ignored.setdefault(section, line.number)
        if section in READ:
            raw.lines[section].append(_whole_item(section, line, lines))
        last = line
    if last and section in READ:
        last.refuse(f"the file ends within its {section} data. If it is whole, end it with Q")
    if (order := raw.layout.sections).index(section) <= order.index(READ[-1]):
        message = f"The file ends with no Q, and has no {section} data or later sections"
        raw.warnings.append(Notice(code="file_ends_early", message=message))
    return False


def _whole_item(section: str, first: Line, lines: Iterator[Line]) -> list[Line]:
    """The further lines of an item may begin with 0, or be blank for all their defaults."""
    length = 3 if section == "two-terminal DC" else 1
    if section == "transformer":
        length = 5 if Record(first).number(3, "K", 0) else 4
    item = [first, *islice(lines, length - 1)]
    if len(item) < length or any(_ends_section(line) for line in item[1:]):
        first.refuse(f"this {section} record takes {length} lines, and some are missing. Add them")
    return item


def _ends_section(line: Line) -> bool:
    first = line.first_field()
    return first in ("Q", "q") or (first == "0" and _LABEL.search(line.text) is not None)


def _check_label(raw: RawFile, section: str, end: Line) -> None:
    """A comment settles nothing, but one that names another section tells of a fault."""
    label = _LABEL.search(end.text)
    if label and not raw.doubt:
        named = next((name for name in _LABELLED if name.lower() == label[1].lower()), section)
        if named != section:
            raw.doubt = (
                f"Line {end.number} says that it ends the {named} data, but in version "
                f"{raw.layout.version} it ends the {section} data. "
                f"Check REV on line {raw.header_line}, and that each section ends with a 0"
            )
