import pytest

from formats.files import FileError
from tests.support.series import codes, read, table


def clock(minutes):
    return f"{minutes // 60:02}:{minutes % 60:02}"


def loads(count):
    return [1000 + 3 * at for at in range(count)]


HEADERS = {
    "from 1": lambda at, step: at + 1,
    "from 0": lambda at, step: at,
    "padded": lambda at, step: f"H{at + 1:02}" if step == 60 else f"SP{at + 1:02}",
    "worded": lambda at, step: f"HE {at + 1}" if step == 60 else f"Period_{at + 1}",
    "no colon": lambda at, step: "T" + clock(at * step).replace(":", ""),
    "quarters": lambda at, step: f"H{at // 4 + 1}Q{at % 4 + 1}" if step == 15 else f"{at + 1}시",
    "starts": lambda at, step: clock(at * step),
    "ends": lambda at, step: clock((at + 1) * step),
    "ends at midnight": lambda at, step: clock((at + 1) * step % 1440),
    "ranges": lambda at, step: f"{clock(at * step)} - {clock((at + 1) * step)}",
}
LEADS = {
    "Date": "2030-02-{}",
    "Year,Month,Day": "2030,2,{}",
    "Meter,Date,Weekday": "M7,2030-02-{},Sunday",
    "Meter number,Date": "4711,2030-02-{}",
    ",": "2030-02-{},",
}


@pytest.mark.parametrize("count", [24, 48, 96])
@pytest.mark.parametrize("style", HEADERS)
@pytest.mark.parametrize("lead", LEADS)
def test_a_day_in_each_row_is_unrolled(count, style, lead):
    values, headers = loads(2 * count), [HEADERS[style](at, 1440 // count) for at in range(count)]
    reading = read(
        table(
            ["Metered load"],
            [lead, *headers, "Peak"],
            [LEADS[lead].format(17), *values[:count], 9],
            [LEADS[lead].format(18), *values[count:], 9],
        )
    )
    assert reading.value == values
    assert reading.timeline == {"period_hours": 24 / count, "start": "2030-02-17T00:00:00"}
    assert any("'Peak'" in warning.message for warning in reading.warnings)


def two_days(first, second, headers=range(1, 25), dates=("2030-02-17", "2030-02-18")):
    return table(["Date", *headers], [dates[0], *first], [dates[1], *second])


def test_a_bad_cell_is_refused_where_its_author_sees_it():
    with pytest.raises(FileError, match="row 3, column '2'"):
        read(two_days(loads(24), [5, "1x", *loads(22)]))
    assert read(two_days(loads(24), loads(24))).locate((25,)) == "row 3, column '2'"


def test_an_empty_cell_is_a_gap_and_an_empty_end_is_not_dropped_unsaid():
    with pytest.raises(FileError, match="gaps"):
        read(two_days([1, "", *loads(22)], loads(24)))
    with pytest.raises(FileError, match="gaps"):
        read(two_days([*loads(23), ""], loads(24)))
    with pytest.raises(FileError, match="gaps"):
        read(two_days(loads(24), [*loads(23), ""]))


@pytest.mark.parametrize("headers", [range(1, 26), [1, 2, 3, "3X", *range(4, 25)]])
def test_the_autumn_day_has_25_hours(headers):
    usual = loads(24)
    usual.insert(24 if 25 in headers else 3, "")
    text = two_days(usual, loads(25), headers, ("2030-10-26", "2030-10-27"))
    assert read(text, timezone="Europe/Madrid").value == loads(24) + loads(25)


def test_a_zero_in_the_25th_hour_of_every_day_is_no_hour():
    assert len(read(two_days([*loads(24), 0], [*loads(24), 0], range(1, 26))).value) == 48


def test_one_row_of_96_periods_is_a_day_of_quarter_hours():
    assert read(table(["", *range(1, 97)], ["Load", *loads(96)])).timeline == {"period_hours": 0.25}


@pytest.mark.parametrize("empty", [2, 23])
def test_the_spring_day_has_23_hours(empty):
    short = loads(23)
    short.insert(empty, "")
    text = two_days(short, loads(24), dates=("2030-03-31", "2030-04-01"))
    assert read(text, timezone="Europe/Madrid").value == loads(23) + loads(24)
    with pytest.raises(FileError):
        read(text)


def test_a_day_whose_values_count_up_is_no_header():
    with pytest.raises(FileError, match="several columns"):
        read(two_days(range(24), range(24), [f"Site {letter}" for letter in "abcdefgh" * 3]))


def test_one_hour_of_each_day_can_still_be_asked_for():
    assert read(two_days(loads(24), range(24)), column="3").value == [1006, 2]


def test_the_unit_of_the_periods_is_kept_and_one_in_the_corner_is_asked_about():
    headers = [f"HE{hour} (kW)" for hour in range(1, 25)]
    assert read(two_days(loads(24), loads(24), headers)).value[0] == 1
    text = two_days(loads(24), loads(24)).replace("Date", "Date / load in GW")
    with pytest.raises(FileError, match="`unit`"):
        read(text)
    assert read(text, unit="GW").value[0] == 1e6


def test_totals_under_the_days_are_left_out():
    reading = read(two_days(loads(24), loads(24)) + table(["Total", *loads(24)]))
    assert len(reading.value) == 48
    assert "rows_ignored" in codes(reading)


@pytest.mark.parametrize("lead", ["Hour,{}", "Time,2030-02-17 0{}:00"])
def test_24_numbered_buses_beside_hours_are_no_day(lead):
    header, label = lead.split(",")
    rows = [[label.format(at), *loads(24)] for at in range(3)]
    with pytest.raises(FileError, match="several columns"):
        read(table([header, *range(1, 25)], *rows))


@pytest.mark.parametrize(
    "headers",
    [range(1, 24), range(1, 26), range(1, 97), [f"2030-02-17 {h:02}:00" for h in range(8)]],
)
def test_a_series_in_each_row_is_chosen_by_its_name(headers):
    count = len(headers)
    text = table(["", *headers], ["Price (EUR/MWh)", *range(count)], ["Demand (GW)", *[2] * count])
    assert read(text, column="Demand (GW)").value == [2000] * count
    assert read(text, in_mw=False, column="price").value == list(range(count))
    with pytest.raises(FileError, match=r"`column` to one of 'Price \(EUR/MWh\)', 'Demand"):
        read(text)


def test_a_name_chooses_its_days_among_those_of_others():
    rows = [[f"2030-02-{day}", zone, *[mw] * 24] for day in (17, 18) for zone, mw in ["N1", "S2"]]
    text = table(["Date", "Zone", *range(1, 25)], *rows)
    assert read(text, column="S").value == [2] * 48
