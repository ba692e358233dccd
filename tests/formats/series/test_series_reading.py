import io
import random
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
import xlsxwriter

from engines.base.timeline import TimelineInput
from formats.files import FileError, FileOptions, Upload
from formats.series import read_series

TYPED = Path(__file__).parents[2] / "data" / "typed"
BERLIN = {"timezone": "Europe/Berlin"}
SAMPLES = {
    "entsoe": ({"column": "Actual Total Load [MW] - BZN|XX"}, 47, 1, "2021-03-28T00:00:00+01:00"),
    "smard": (BERLIN, 196, 0.25, "2024-10-27T00:00:00+02:00"),
    "neso": ({"column": "ND", "timezone": "Europe/London"}, 98, 0.5, "2024-10-27T00:00:00+01:00"),
    "aemo": ({"column": "TOTALDEMAND", "stamps": "end"}, 576, 1 / 12, "2025-01-15T00:00:00"),
}


def read(content, *, in_mw=True, **options):
    content = content.replace("|", "\n").encode() if isinstance(content, str) else content
    return read_series(Upload(content, FileOptions(**options)), in_mw=in_mw)


def sample(name):
    return (TYPED / f"load_{name}.csv").read_bytes()


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("name", SAMPLES)
def test_operators_layouts(name, newest_first):
    options, count, hours, start = SAMPLES[name]
    header, *rows = sample(name).splitlines()
    reading = read(b"\n".join([header, *rows[:: -1 if newest_first else 1]]), **options)
    assert (len(reading.value), reading.value[:3]) == (count, [10000, 10259, 10518])
    assert reading.value == read(sample(name), **options).value
    assert (reading.timeline["period_hours"], reading.timeline["start"]) == (hours, start)
    assert reading.locate((0,)).startswith(f"row {len(rows) + 1 if newest_first else 2}, column '")


@pytest.mark.parametrize(
    ("text", "hours", "start"),
    [
        ("1|2|3", None, None),
        ("Study|Load|1|2|3|Source: us", None, None),
        ("Hour,MW|1,1|2,2|3,3|Total,6", 1, None),
        ("t,v|,-|00:00,1|00:30,2|01:00,3", 0.5, None),
        ("Period,v|1E+00,1|2.0,2|3,3", None, None),
        (",load|0,1|1,2|2,3", None, None),
        ("t,MW|23:30,1|00:00,2|00:30,3", 0.5, None),
        ("t,kW|2024-05-01T00:00Z,1000|2024-05-01T01:00Z,2000|2024-05-01T02:00Z,3000", 1, "+00:00"),
        ("t;v|;GW|2024-05-01 0:00;0,001|2024-05-01 1:00;0,002|2024-05-01 2:00;0,003", 1, ""),
        ("t,v|1 May 2024 12:00 AM,1|1 May 2024 1:00 AM,2|1 May 2024 2 AM,3", 1, ""),
        ("Time (UTC+2),v|2024-05-01,1|2024-05-01 01:00,2|2024-05-01 02:00,3", 1, "+02:00"),
        ("Date,Hour ending,v|2024-05-01,1,1|2024-05-01,2,2|2024-05-01,3,3", 1, ""),
        ("Year,Month,Day,Hour,v|2024,5,1,0,1|2024,5,1,1,2|2024,5,1,2,3", 1, ""),
        ("Date,End,v|20240501,08:00,1|20240501,16:00,2|20240501,24:00,3", 8, ""),
        ("Datum;Anfang;Ende;MWh|2024-05-01;00:00;00:15;0,25|2024-05-01;00:15;00:30;0,5|"
         "2024-05-01;00:30;00:45;0,75", 0.25, ""),
        ("Date,MWh|2024-05-01,24|2024-05-02,48|2024-05-03,72", 24, ""),
    ],
)  # fmt: skip
def test_forms(text, hours, start):
    reading = read(text)
    assert reading.value == [1, 2, 3]
    assert reading.timeline.get("period_hours") == hours
    assert reading.timeline.get("start") == (
        start if start is None else f"2024-05-01T00:00:00{start}"
    )


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("t,v|01/02/2024 00:00,1|01/02/2024 01:00,2", "row 2, column 't'.*`date_order`"),
        ("t,v|01/01/2024,1|01/02/2024,2|01/03/2024,3", "`date_order`"),
        ("a,b|1,2|3,4", "`column` to one of 'a', 'b'"),
        ("v|1||3|4", "row 4, column 'v'.*`gaps`"),
        ("v|1|n/a|3", "row 3, column 'v'.*`gaps`"),
        ("v|1|2|3x", "row 4.*not a number"),
        ("v|n/a|2|3", "row 2.*missing"),
        ("Hour,v|1,1|2,2|4,3", "row 4.*`gaps`"),
        ("t,v|2024-05-01 00:00,1|2024-05-01 00:00,2", "row 3.*repeats.*row 2"),
        ("t,v|00:00,1|01:00,2|02:00,2|02:30,2", "step changes|missing"),
        ("t,v|soon,1|2024-05-01 00:00,2|2024-05-01 01:00,3", "row 2.*not a date"),
        ("MWh|1|2", "how long a period"),
        ("Load in kW|v|1|2", "`unit`"),
        ("Price (EUR/MWh)|1|2", "not a power"),
        ("t,v|2024-03-31 00:00,1|2024-03-31 01:00,1|2024-03-31 03:00,2", "row 4.*`timezone`"),
        ("t,v|2024-05-01 01:00,1|2024-05-01 02:00,2", "`stamps`"),
    ],
)
def test_refusals(text, advice):
    with pytest.raises(FileError, match=advice):
        read(text)


@pytest.mark.parametrize(
    ("name", "options", "advice"),
    [
        ("aemo", {"column": "TOTALDEMAND"}, "`stamps`"),
        ("smard", {}, "row 14.*`timezone`"),
        ("neso", {"column": "ND"}, "`timezone`"),
    ],
)
def test_samples_need_their_options(name, options, advice):
    with pytest.raises(FileError, match=advice):
        read(sample(name), **options)


def test_the_whole_column_settles_the_date_order():
    text = "t,v|01/02/2024 22:00,1|01/02/2024 23:00,2|{} 00:00,3"
    assert read(text.format("02/02/2024")).timeline["start"] == "2024-02-01T22:00:00"
    assert read(text.format("01/03/2024")).timeline["start"] == "2024-01-02T22:00:00"


def test_gaps_and_ignored_columns_are_reported():
    reading = read("Hour,v,note|1,1,a|2,,b|4,4,c|5,5,d|6,6,e", gaps="interpolate")
    assert reading.value == [1, 2, 3, 4, 5, 6]
    assert [notice.code for notice in reading.warnings] == ["columns_ignored", "interpolated_gaps"]


def test_prices_and_factors():
    assert read("Price (ct/kWh)|8.5|-1", in_mw=False).value == [85, -10]
    assert read("Wind (%)|45|50%", in_mw=False).value == [0.45, 0.5]


@pytest.mark.parametrize("day", ["2024-03-30", "2024-10-26"])
@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize("form", ["start", "end", "offset", "period"])
@pytest.mark.parametrize("direction", [1, -1])
def test_clock_changes(day, minutes, form, direction):
    zone, step = ZoneInfo("Europe/Berlin"), timedelta(minutes=minutes)
    first = datetime.fromisoformat(day).replace(tzinfo=zone)
    rows = []
    for index in range(60 * 60 // minutes):
        instant = first.astimezone(UTC) + index * step
        local = instant.astimezone(zone)
        stamp = {
            "start": f"{local:%d.%m.%Y %H:%M}",
            "end": f"{(instant + step).astimezone(zone):%m/%d/%Y %I:%M %p}",
            "offset": local.isoformat(),
            "period": f"{local:%F},{(instant - local.replace(hour=0, minute=0)) // step + 1}",
        }[form]
        rows.append(f"{stamp},{index}")
    header = "Date,Period,MW" if form == "period" else f"{form},MW"
    reading = read("|".join([header, *rows[::direction]]), **BERLIN)
    assert reading.value == list(range(len(rows)))
    assert reading.timeline == {"period_hours": minutes / 60, "start": first.isoformat(), **BERLIN}


def test_zones_in_the_cells_of_a_repeated_hour():
    reading = read(
        "MTU (CET/CEST),MW|27/10/2024 01:00:00 - 27/10/2024 02:00:00 (CEST),1|"
        "27/10/2024 02:00:00 (CEST) - 27/10/2024 02:00:00 (CET),2|"
        "27/10/2024 02:00:00 (CET) - 27/10/2024 03:00:00,3|"
        "27/10/2024 03:00:00 - 27/10/2024 04:00:00,4"
    )
    assert (reading.value, reading.timeline["start"]) == ([1, 2, 3, 4], "2024-10-27T01:00:00+02:00")


def test_workbook_dates_with_float_noise():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet, style = book.add_worksheet(), book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        for hour in range(30):
            sheet.write_number(hour, 0, 45413 + hour / 24 - 4e-8, style)
            sheet.write_number(hour, 1, hour * 2)
    reading = read(content.getvalue())
    assert reading.value == list(range(0, 60, 2))
    assert reading.timeline == {"period_hours": 1, "start": "2024-05-01T00:00:00"}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SAMPLES)
def test_any_bytes_give_a_reading_or_a_refusal(name):
    generator = random.Random(name)
    lines = sample(name).splitlines(keepends=True)
    pieces = [b"", b"\n", b",", b";", b"0", b"9999", b"-", b":", b"24:00", b"Z", b"1e308", b"\xb2"]
    readings = 0
    for _ in range(120):
        content = bytearray(b"".join(lines[: generator.randint(1, 16)]))
        for _ in range(generator.randint(0, 4)):
            at = generator.randrange(len(content))
            piece = generator.choice([*pieces, generator.randbytes(2)])
            content[at : at + generator.randint(0, 3)] = piece
        options = SAMPLES[name][0] | generator.choice([{}, BERLIN, {"gaps": "interpolate"}])
        try:
            reading = read(bytes(content), **options)
        except FileError:
            continue
        readings += 1
        assert all(abs(value) < float("inf") for value in reading.value)
        TimelineInput(**reading.timeline)
    assert readings > 8
