import json

import pytest

from engines.catalog import ENGINES
from formats.files import FileError
from tests.support.system_texts import UNIT_COMMITMENT, codes, named, read_text

SYSTEM = {
    "generators": [{"name": "a/b", "max_mw": 50}, {"name": "]}", "max_mw": 70}],
    "loads": [{"name": "town", "demand_mw": [30, 40]}],
}
TIMELINE = {"period_hours": 0.5, "start": "2026-03-01T00:00:00", "timezone": "Europe/Oslo"}
INSTANCE = json.dumps(UNIT_COMMITMENT, indent=1)


def line_of(text, words):
    return text[: text.index(words)].count("\n") + 1


@pytest.mark.parametrize(
    ("document", "timeline", "passed_over", "at"),
    [
        (SYSTEM, {}, None, ""),
        ({"system": SYSTEM, **TIMELINE}, TIMELINE, None, "/system"),
        ({"voll": 9, "start": None, "system": SYSTEM}, {}, "'voll'", "/system"),
        ({"engine": "pool", "name": "A", "input": {"system": SYSTEM}}, {}, None, "/input/system"),
        ({"vary": {}, "input": {"system": SYSTEM}}, {}, "'vary'", "/input/system"),
    ],
)
def test_a_system_is_found_wherever_it_stands(document, timeline, passed_over, at):
    reading = read_text(text := json.dumps(document, indent=2))
    assert (reading.value, reading.timeline) == (SYSTEM, timeline)
    assert codes(reading) == (["settings_ignored"] if passed_over else [])
    assert all(warning.message.endswith(passed_over) for warning in reading.warnings)
    line = line_of(text, '"max_mw": 70')
    assert reading.locate(("generators", 1, "max_mw")) == f"line {line}, {at}/generators/1/max_mw"
    assert reading.locate(("generators", 1, "cost")).startswith(f"line {line - 2},")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"loads": [],\n}', "line 2, column 1"),
        ('{"loads": [], "loads": []}', "/loads: This field is given twice"),
        ('{"engine": "pool", "input": {"generators": []}}', "holds no system"),
        ("{}", "holds no system"),
        ('{"system":\n null}', "^Line 2, /system: Give a JSON object"),
        ('{"loads": [{},\n 5]}', "^Line 2, /loads/1: Give a JSON object"),
        ('{"buses": "A"}', "/buses: Give a list"),
        ('{"system": {},\n"timezone": "Oslo"}', "^Line 2, /timezone: Not an IANA"),
        ('{"loads":' + "[" * 5000, "nested too deeply"),
    ],
    ids=lambda _: "",
)
def test_faults_are_refused(text, message):
    with pytest.raises(FileError, match=message):
        read_text(text)


def test_a_pglib_uc_instance_keeps_all_that_commitment_needs():
    reading = read_text(INSTANCE)
    units = named(reading, "generators")
    assert units["coal"] == {
        "name": "coal",
        "bus": "system",
        "committable": True,
        "must_run": False,
        "min_mw": 40,
        "max_mw": 100,
        "blocks": [{"mw": 70, "price": 20}, {"mw": 30, "price": 30}],
        "fixed_cost": 200,
        "start_costs": [{"hours_off": 3, "cost": 200}, {"hours_off": 9, "cost": 350}],
        "min_up_hours": 4,
        "min_down_hours": 3,
        "ramp_up_mw_per_hour": 25,
        "ramp_down_mw_per_hour": 30,
        "start_up_mw": 45,
        "shut_down_mw": 50,
        "initial": {"on": False, "hours": 7},
    }
    assert units["atom"]["initial"] == {"on": True, "hours": 50, "output_mw": 30}
    assert (units["atom"]["must_run"], units["wind"]["min_mw"]) == (True, [0, 2])
    assert (reading.value["reserve_mw"], reading.timeline) == ([5, 8], {"period_hours": 1})
    line = line_of(INSTANCE, '"startup"')
    assert reading.locate(("generators", 0, "start_costs", 1)).startswith(f"line {line},")


def test_a_pglib_uc_instance_is_dispatched():
    nodal = ENGINES["nodal"]
    result = nodal.solve(nodal.read_input({"system": read_text(INSTANCE).value}))
    assert result.buses[0].price == pytest.approx([20, 30])
    assert result.total_cost == pytest.approx(2 * 240 + 20 * 20 + 70 * 20 + 20.5 * 30)


@pytest.mark.parametrize(
    ("old", "new", "words", "message"),
    [
        ("2500", "1700", '"piecewise_production"', "not convex"),
        ('"time_periods": 2', '"time_periods": 3', '"demand"', "Give 3 values"),
        ('"ramp_up_limit": 25', '"ramp_up_limit": -2', '"ramp_up_limit"', "at least 0"),
        ('"time_down_t0": 7,', "", '"coal"', "time_down_t0: This field is required"),
    ],
)
def test_a_faulty_instance_is_refused_by_line(old, new, words, message):
    with pytest.raises(FileError, match=f"^Line {line_of(INSTANCE, words)}, .*{message}"):
        read_text(INSTANCE.replace(old, new))
