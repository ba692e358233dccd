import pytest

from formats.files import FileError
from tests.support.series import codes, read, table


def half_hours(header, *beside, cells=("", "")):
    rows = [(f"2030-01-01 00:{m}", 1000, cell) for m, cell in zip(("00", "30"), cells, strict=True)]
    return table(("time", header, *beside), *rows)


@pytest.mark.parametrize(
    ("header", "mw"),
    [
        ("Load (net kW)", 1),
        ("Load (Average GW)", 1e6),
        ("Load (kWh/h)", 1),
        ("Load (kW-hr)", 2),
        ("Load (kilowatt-hours)", 2),
        ("Load Wh", 0.002),
        ("LoadkW", 1),
        ("Solar [kWp]", 1),
        ("Load (aMW)", 1000),
        ("Zone 10 MW", 1000),
        ("MW Park (kW)", 1),
        ("GWA", 1000),
        ("NSW", 1000),
    ],
)
def test_a_unit_is_found_wherever_it_stands(header, mw):
    assert read(half_hours(header)).value == [mw, mw]


@pytest.mark.parametrize(
    "unit",
    [
        "만kW",
        "lakh kW",
        "miles de kW",
        "10 MW",
        "MW/10",
        "GWa",
        "GWh/d",
        "MW-min",
        "PWh",
        "J",
        "kMW",
    ],
)
def test_a_unit_that_is_not_known_is_refused_until_the_option_settles_it(unit):
    with pytest.raises(FileError, match=r"unit is not known\. Set the option `unit`"):
        read(half_hours(f"Load ({unit})"))
    assert read(half_hours(f"Load ({unit})"), unit="kW").value == [1, 1]


def test_words_in_brackets_that_may_be_a_unit_are_warned_of():
    assert "unit_assumed" in codes(read(half_hours("Load (كيلوواط)")))
    assert "unit_assumed" not in codes(read(half_hours("Load (actual) [MW]")))


def test_a_column_of_units_gives_the_unit():
    assert read(half_hours("Value", "Unit", cells=("kW", "kW"))).value == [1, 1]
    prices = half_hours("Value", "Unit", cells=("EUR/kWh", "EUR/kWh"))
    assert read(prices, in_mw=False).value == [1e6, 1e6]
    with pytest.raises(FileError, match="several units: 'MW', 'kW'"):
        read(half_hours("Value", "Unit", cells=("kW", "MW")))


def test_a_title_that_prices_by_the_kwh_is_not_passed_over():
    with pytest.raises(FileError, match="row 1, the title speaks of prices per kWh"):
        read("Prices in ct/kWh\n" + half_hours("Price"), in_mw=False)
