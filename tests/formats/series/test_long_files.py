import io
import json
import re
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
import xlsxwriter

from engines.base.pointers import InvalidInputError
from engines.system.generators import SystemGenerator
from formats.files import FileError, FileOptions, Upload
from formats.inspection import inspect
from formats.reader import Source, read_system
from formats.records import read_records
from formats.series import read_named_series, read_series

HOURS = [f"2030-02-17 {hour:02}:00" for hour in range(3)]
ZONES = {"North": 100, "South": 200}


def upload(content, **options):
    content = content.replace("|", "\n").encode() if isinstance(content, str) else content
    return Upload(content, FileOptions(**options))


def read(content, **options):
    return read_series(upload(content, **options), in_mw=True)


def named(content, names, **options):
    return read_named_series(upload(content, **options), names, in_mw=True)


def kept(content, **options):
    return inspect(Source(upload(content, **options), ""))


def refusal(reader, *arguments, **options):
    with pytest.raises((FileError, InvalidInputError)) as caught:
        reader(*arguments, **options)
    return caught.value.faults[0].message if caught.type is InvalidInputError else str(caught.value)


def advised(message):
    return json.loads(re.search(r"as in (\{.*\})", message)[1])


def long(header, row, zones=ZONES, *, stacked=False):
    pairs = [(hour, zone) for hour in range(3) for zone in zones]
    if stacked:
        pairs.sort(key=lambda pair: list(zones).index(pair[1]))
    rows = [
        row.format(at=HOURS[h], hour=h + 1, zone=z, id=zones[z] + 7000, mw=zones[z] + h, row=n)
        for n, (h, z) in enumerate(pairs)
    ]
    return "|".join([header, *rows])


PLAIN = long("Time,Zone,MW", "{at},{zone},{mw}")
COMPONENTS = long("Time,Node,Part,Value", "{at},{id},LMP,{mw}|{at},{id},Loss,1.5")


@pytest.mark.parametrize("stacked", [False, True])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Time,Zone,MW", "{at},{zone},{mw}"),
        ("Time,Time Zone,Zone,PTID,Load", "{at},EST,{zone},{id},{mw}"),
        ("Date,Hour Ending,Zone,MW", "2030-02-17,{hour},{zone},{mw}"),
        ("Hour,Zone,MW", "{hour},{zone},{mw}"),
        ("Zone,MW", "{zone},{mw}"),
        ("No,Zone,MW", "{row},{zone},{mw}"),
        (",Zone,MW", "{row},{zone},{mw}"),
    ],
)
def test_a_long_file_is_refused_chosen_from_or_spread(header, row, stacked):
    text = long(header, row, stacked=stacked)
    for options in ({}, {"column": header.split(",")[-1]}):
        message = refusal(read, text, **options)
        assert "the column 'Zone' ('North', 'South')" in message
        assert "clock" not in message
        assert read(text, where=advised(message), **options).value == [100, 101, 102]
        spread = named(text, ["south", "North"], **options).value
        assert spread == {"North": [100, 101, 102], "south": [200, 201, 202]}
        facts = kept(text, **options)
        assert (facts["rows"], facts["warnings"][-1]["code"]) == (3, "several_series")


@pytest.mark.parametrize("lead", [("Time,", "{at},"), ("Hour,", "{hour},"), ("", "")])
def test_a_numeric_key_is_no_column_of_values(lead):
    text = long(f"{lead[0]}Node,MW", lead[1] + "{id},{mw}")
    assert advised(refusal(read, text)) == {"Node": "7100"}
    for node in (7200, 7200.0, "7200", " 7200.00", "07200"):
        assert read(text, where={"node": node}).value == [200, 201, 202]
    assert named(text, ["7200"]).value == {"7200": [200, 201, 202]}


def test_a_value_does_not_name_an_item():
    assert "No value in the column 'Zone' names an item" in refusal(named, PLAIN, ["100", "101"])


def test_two_keys():
    assert advised(refusal(read, COMPONENTS)) == {"Node": "7100", "Part": "LMP"}
    where = advised(refusal(read, COMPONENTS, where={"Node": 7200}))
    assert read(COMPONENTS, where=where).value == [200, 201, 202]
    where = advised(refusal(named, COMPONENTS, ["7100", "7200"]))
    assert named(COMPONENTS, ["7100", "7200"], where=where).value["7200"] == [200, 201, 202]
    assert kept(COMPONENTS, where=advised(refusal(kept, COMPONENTS)))["rows"] == 3


@pytest.mark.parametrize("counter", ["Settlement Period", "時刻コード"])
def test_settlement_periods_by_fuel(counter):
    rows = [f"2030-02-17,{n},{fuel},{n * k}" for n in range(1, 49) for k, fuel in enumerate("XYW")]
    text = "|".join([f"Settlement Date,{counter},Fuel Type,Generation", *rows])
    assert advised(refusal(read, text)) == {"Fuel Type": "X"}
    reading = read(text, where={"fuel_type": " y "})
    assert (reading.value, reading.timeline["period_hours"]) == (list(range(1, 49)), 0.5)
    assert named(text, ["W"]).value == {"W": list(range(2, 98, 2))}


def test_a_forecast_is_chosen_by_when_it_was_made():
    made = {"2030-02-15 09:00": 100, "2030-02-16 09:00": 200}
    text = long("Published,Start,MW", "{zone},{at},{mw}", made)
    assert read(text, where=advised(refusal(read, text))).value == [100, 101, 102]


def autumn(zones):
    start = datetime(2024, 10, 27, tzinfo=ZoneInfo("Europe/Berlin")).astimezone(UTC)
    hours = [(start + timedelta(hours=n)).astimezone(ZoneInfo("Europe/Berlin")) for n in range(6)]
    rows = [
        f"{at:%Y-%m-%d %H:%M},{at:%Z},{'NY'[at.fold]},{zone},{zones[zone] + n}"
        for n, at in enumerate(hours)
        for zone in zones
    ]
    return "|".join(["Time,Clock,Again,Name,Load", *rows])


def test_a_clock_change_is_no_key_and_a_key_no_clock_change():
    assert "`where`" not in refusal(read, autumn({"North": 100}))
    assert advised(refusal(read, autumn(ZONES))) == {"Name": "North"}
    assert "`timezone`" in refusal(read, autumn(ZONES), where={"Name": "North"})
    spread = named(autumn(ZONES), list(ZONES), timezone="Europe/Berlin").value
    assert spread == {zone: list(range(mw, mw + 6)) for zone, mw in ZONES.items()}


@pytest.mark.parametrize(
    "text",
    [
        "Weekday,Hour,MW|Mon,1,1|Mon,2,2|Mon,3,3|Tue,1,4|Tue,2,5|Tue,3,6",
        "MW,Note|1,|2,estimated|3,|4,|5,|6,",
        "Hour,Status,MW|1,old,1|2,old,2|3,old,3|4,new,4|5,new,5|6,new,6",
    ],
)
def test_a_remark_is_no_key(text):
    assert read(text).value == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("more", ["", "|C,7", "|,7", "|A,7"])
def test_an_untidy_key_with_no_times_is_still_one(more):
    assert "another series begins" in refusal(read, "Zone,MW|A,1|NA,2|A,3|NA,4|A,5|NA,6" + more)


def test_names_that_head_their_blocks():
    text = "Zone,Hour,MW|A,1,1|,2,2|,3,3|B,1,4|,2,5|,3,6"
    assert advised(refusal(read, text)) == {"Zone": "A"}
    assert read(text, where={"Zone": "B"}).value == [4, 5, 6]
    assert "another series begins" in refusal(read, text + "|,4,7")


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ({"Area": "North"}, "name one of 'Time', 'Zone', 'MW'"),
        ({"Zone": "East"}, "give it one of 'North', 'South'"),
        ({"Zone": "North", "MW": 200}, "No row with 'North' in 'Zone' has '200'"),
    ],
)
def test_what_is_not_there_is_refused_with_what_is(where, words):
    assert words in refusal(read, PLAIN, where=where)
    assert words in refusal(named, PLAIN, ["North"], where=where)
    assert words in refusal(kept, PLAIN, where=where)


def test_places_are_those_of_the_file():
    text = "Loads|" + PLAIN
    assert read(text, where="Zone=South").locate((1,)) == "row 6, column 'MW'"
    assert named(text, list(ZONES)).locate(("South", 2)) == "row 8, column 'MW'"
    assert "row 6, column 'MW'" in refusal(read, text.replace("201", "2o1"), where="Zone=South")
    assert read(text.replace("201", "2o1"), where="Zone=North").value == [100, 101, 102]


def test_names_must_share_their_periods():
    short = PLAIN.rpartition("|")[0]
    assert "'South' has 2 period(s)" in refusal(named, short, list(ZONES))
    reading = named(short, ["North"])
    assert [(n.code, "'South'" in n.message) for n in reading.warnings] == [("names_unmatched", 1)]
    shifted = "Hour,Zone,MW|1,A,1|2,A,2|2,B,3|3,B,4"
    assert "different periods" in refusal(named, shifted, ["A", "B"])


def test_two_columns_of_names_need_a_choice():
    text = long("Time,From,To,MW", "{at},{zone},{mw}", {"A,B": 100, "B,A": 200})
    assert "both name items" in refusal(named, text, ["A", "B"])
    assert named(text, ["A", "B"], where={"From": "A"}).value == {"B": [100, 101, 102]}


def test_a_lone_column_is_no_key():
    assert read("North zone|5|5|7|7").value == [5, 5, 7, 7]


def test_a_wide_file_with_a_key():
    text = long("Time,Case,A,B", "{at},{zone},{mw},{hour}")
    where = advised(refusal(named, text, ["A", "B"]))
    assert named(text, ["A", "B"], where=where).value == {"A": [100, 101, 102], "B": [1, 2, 3]}
    assert kept(text, where=advised(refusal(kept, text)))["rows"] == 3


def test_a_day_in_each_row_for_each_zone():
    rows = [
        ",".join([f"2030-02-{17 + day}", zone, *(str(mw + 24 * day + n) for n in range(24))])
        for day in range(2)
        for zone, mw in ZONES.items()
    ]
    text = "|".join([",".join(["Date", "Zone", *map(str, range(1, 25))]), *rows])
    assert read(text, where=advised(refusal(read, text))).value == list(range(100, 148))
    assert named(text, ["South", "1"]).value == {"South": list(range(200, 248))}
    assert "row 5, column '3'" in refusal(read, text.replace("226", "2z6"), where="Zone=South")


def test_a_workbooks_numbers_match_text():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([["Bus", "MW"], [1, 10], [2, 20], [1, 11], [2, 21]]):
            sheet.write_row(at, 0, row)
    assert read(content.getvalue(), where={"bus": "2.0"}).value == [20, 21]


FLEET = "Fleet|name,Capacity,Area|,GW,|A,1,North|B,x,South|C,3,NORTH|D,4,"


def test_a_table_keeps_its_units_and_row_numbers():
    reading = read_records(upload(FLEET, where="area=north"), SystemGenerator)
    assert reading.value == [{"name": "A", "max_mw": 1000}, {"name": "C", "max_mw": 3000}]
    assert reading.locate((1, "name")) == "row 6, column 'name'"
    assert "left out 1 row(s) that have nothing" in reading.warnings[0].message
    wrong = upload(FLEET, where="Area=East")
    assert "one of 'North', 'South'" in refusal(read_records, wrong, SystemGenerator)


def test_a_whole_system_takes_no_where():
    assert "whole system" in refusal(read_system, upload("{}", where="a=b"))
