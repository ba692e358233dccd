"""Each quick way of reading gives what the careful way gives."""

import csv
import io
from datetime import datetime, timedelta
from unittest.mock import patch

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from formats.files import FileError, FileOptions, Upload
from formats.numbers import NumberReader
from formats.series import read_named_series, read_series
from formats.series.stamp_columns import StampReader, numbers_of
from formats.settings import FormatSettings
from formats.sheets import Sheet, packed, splitting
from formats.sheets.sheet import tidy

LIMITS = FormatSettings()
examples = settings(max_examples=100, deadline=None, derandomize=True)


def joined(*choices):
    return st.tuples(*(st.sampled_from(choice.split("|")) for choice in choices)).map("".join)


def in_small_pieces():
    return patch.multiple(splitting, STRETCH_CHARACTERS=24, MOST_LISTED_CELLS=0)


def outcome(read):
    try:
        return read()
    except FileError as error:
        return str(error)


STAMPS = joined(
    "2024-02-29|2023-02-29|01/02/2024|1.2.24|13/1/2024|2024/1/31|0000-00-00|1-2-3|3 May 2024|",
    " | | |T|T|  |_|",
    "00:00|1:05|23:59:59.7|24:00|24:01|12:60|13:00:00|02:00 - 03:00|7|",
    "||||Z|+01:00|-0530|-01:00|+25:00| PM| AM| CET|*",
)


@examples
@given(st.lists(STAMPS, min_size=1, max_size=12), st.sampled_from(" T"))
def test_stamps_read_by_halves_are_those_read_whole(cells, between):
    cells = [*cells, f"2024-01-01{between}00:00"]
    assert StampReader().read(cells).tolist() == [list(numbers_of(cell)) for cell in cells]


@examples
@given(
    st.lists(
        joined("||-", "0|7|12|123|1234|", "|||.5|.25|.125|,5|,125|e3"), min_size=1, max_size=7
    ),
    st.sampled_from([None, ".", ","]),
    st.sampled_from([None, ",", ";"]),
)
def test_plain_numbers_are_those_read_one_by_one(cells, decimal, separator):
    sheet = Sheet([[cell] for cell in cells], range(len(cells)), separator=separator, limits=LIMITS)
    quick, careful = (NumberReader(sheet, range(len(cells)), None, decimal) for _ in range(2))
    with patch.object(packed, "BATCH_CELLS", 2):
        found = outcome(lambda: quick.plain_columns([0]))
    if found is None:
        found = outcome(lambda: quick.column(0))
    elif not isinstance(found, str):
        found = [None if np.isnan(number) else number for number in found[0]]
    assert found == outcome(lambda: careful.column(0))


CELLS = st.sampled_from(
    [
        *["1", "2.5", "a b"] * 6,
        "",
        "",
        " x",
        "y ",
        "\t",
        "é",
        "\xa0z",
        '"q,\nr"',
        "# n",
        "//",
        "\x1f",
    ]
)
LINES = st.tuples(st.lists(CELLS, max_size=3).map(",".join), st.sampled_from([*"\n\n\n\r", "\r\n"]))


@examples
@given(st.lists(LINES.map("".join), max_size=12).map("".join), st.sampled_from(["", "9"]))
def test_packed_rows_are_those_that_csv_gives(text, last):
    reader = csv.reader(io.StringIO(text + last, newline=""), skipinitialspace=True)
    expected = tidy(enumerate(([cell.strip() for cell in row] for row in reader), 1), LIMITS)
    with in_small_pieces():
        rows, numbers = splitting.split(text + last, ",", LIMITS)
    assert (list(rows), list(numbers)) == expected
    assert [list(rows[at]) for at in range(len(rows))] == expected[0]


@settings(examples, max_examples=25)
@given(
    st.sampled_from(["%Y-%m-%d %H:%M", "%d/%m/%Y %H:%M", "%Y-%m-%dT%H:%MZ", "%Y%m%d,%H:%M"]),
    st.dictionaries(
        st.integers(0, 60), st.sampled_from(["", "x", "Total,,1", "Time,Zone,MW"]), max_size=1
    ),
    st.sampled_from([None, {"Zone": "B"}]),
)
def test_a_packed_file_gives_the_same_series_warnings_and_refusals(spelling, spoilt, where):
    hours = (datetime.fromisoformat("2024-01-13") + timedelta(hours=at) for at in range(30))
    lines = [f"{hour:{spelling}},{zone},{hour.hour}.5" for hour in hours for zone in "AB"]
    for at, line in spoilt.items():
        lines.insert(at, line)
    header = "Date,Time,Zone,MW" if "," in spelling else "Time,Zone,MW"
    upload = Upload("\n".join([header, *lines]).encode(), FileOptions(where=where), LIMITS)

    def read():
        if where:
            found, place = read_series(upload, in_mw=True), (7,)
        else:
            found, place = read_named_series(upload, ["A", "B"], in_mw=True), ("B", 7)
        return found.value, found.warnings, found.timeline, found.locate(place)

    expected = outcome(read)
    with in_small_pieces():
        assert outcome(read) == expected
