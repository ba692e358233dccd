import pytest

from engines.spot.pool.schema import PoolGenerator
from engines.system.equipment import SystemLine
from engines.system.generators import SystemGenerator
from formats.files import FileError, FileOptions, Upload
from formats.headers import base_unit, split_header
from formats.records import read_records
from formats.unit_spellings import has_unknown_unit


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("実績(万kW)", ("mw", 1)),
        ("負載(萬瓩)", ("mw", 1)),
        ("负荷(万千瓦)", ("mw", 1)),
        ("電力量(万kWh)", ("mwh", 1)),
        ("需要(千kW)", ("mw", 0)),
        ("Load, кВт", ("mw", -3)),
        ("価格(円/kWh)", ("¤/mwh", 3)),
        ("电价(元/千瓦时)", ("¤/mwh", 3)),
        ("Load (MW)", ("mw", 0)),
    ],
)
def test_certain_units_are_converted(header, expected):
    assert base_unit(split_header(header).unit) == expected
    assert not has_unknown_unit(header)


@pytest.mark.parametrize(
    "header", ["Load (hp)", "load_gj", "Load (10^4 kW)", "Load (MW x 1000)", "需要(千万kW)"]
)
def test_other_units_are_unknown(header):
    assert has_unknown_unit(header)


@pytest.mark.parametrize("header", ["Load (actual)", "Load [MW] (BZN|DE-LU)", "PS"])
def test_remarks_are_no_units(header):
    assert not has_unknown_unit(header)


def read(text, model=SystemLine, **options):
    return read_records(Upload(text.encode(), FileOptions(**options)), model)


def test_the_option_settles_an_unknown_unit_in_a_table():
    text = "name,from,to,x,Rating (hp)\nA,1,2,0.1,4000\n"
    with pytest.raises(FileError, match="option `unit`"):
        read(text)
    assert read(text, unit="kW").value[0]["capacity_mw"] == 4


def test_ratings_are_read_or_warned_of():
    line = read("UID,from,to,x,Cont Rating,LTE Rating\nA,1,2,0.1,400,420\n").value[0]
    assert (line["name"], line["capacity_mw"], line["emergency_mw"]) == ("A", 400, 420)
    warnings = read("name,from,to,x,Summer rating\nA,1,2,0.1,400\n").warnings
    assert "field_defaulted" in [warning.code for warning in warnings]


def test_the_name_is_the_column_that_never_repeats():
    reading = read("Gen ID,GEN UID,Bus,PMax\n1,a,1,40\n1,b,2,40\n", SystemGenerator)
    assert [unit["name"] for unit in reading.value] == ["a", "b"]


@pytest.mark.parametrize("unit", ["daW", "kWp", "lakh kW", "كيلوواط"])
def test_the_option_settles_any_strange_unit_in_a_table(unit):
    content = f"name,Capacity ({unit}),price\na,1000,20\n".encode()
    with pytest.raises(FileError, match="set the option `unit`"):
        read_records(Upload(content), PoolGenerator)
    reading = read_records(Upload(content, FileOptions(unit="kW")), PoolGenerator)
    assert reading.value[0]["capacity_mw"] == 1
