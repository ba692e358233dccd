"""Faults that users of other market tools have reported."""

import pytest

from engines.base.errors import InfeasibleError
from tests.support.nodal import by_name, clear, codes, generator, line

LINK = [line("A", "B")]
FLEET = [generator("cheap", "A", 100, 10), generator("dear", "B", 100, 50)]


@pytest.mark.parametrize("residue_mw", [-1e-8, 0, 1.5e-14, 1e-8])
@pytest.mark.parametrize("slope", [0, 0.1])
def test_a_residue_sets_no_price(residue_mw, slope):
    fleet = [{**offer, "cost_slope": slope} for offer in FLEET]
    result = clear(LINK, fleet, {"B": [100 + residue_mw, 200 + residue_mw]})
    assert result.buses[1].price == pytest.approx([10 + 100 * slope, 50 + 100 * slope])
    assert result.generators[1].dispatch_mw == [0, 100]
    assert result.unserved_mwh == 0


def test_a_residue_over_a_line_limit_sets_no_price():
    result = clear([line("A", "B", 60)], FLEET, {"B": [60 + 1e-8, 60.001]})
    assert result.buses[1].price == [10, 50]
    assert result.lines[0].shadow_price == [0, 40]


def test_the_first_listed_bid_does_not_win_a_tie():
    tied = [generator("small", "A", 100, 20), generator("large", "B", 300, 20)]
    free = clear(LINK, tied, {"B": 200})
    assert by_name(free.generators, "energy_mwh") == pytest.approx({"small": 50, "large": 150})
    held = clear([line("A", "B", 30)], tied, {"B": 200})
    assert by_name(held.generators, "energy_mwh") == pytest.approx({"small": 30, "large": 170})
    assert held.congestion_rent == 0


def test_capacities_that_stand_for_no_limit_share_a_tie_equally():
    tied = [generator("vast", "A", 1e12, 20), generator("huge", "B", 1e9, 20)]
    result = clear([line("A", "B", 150)], tied, {"B": [200, 400]})
    assert result.generators[0].dispatch_mw == pytest.approx([100, 150])


def test_one_periods_price_does_not_leak_into_another():
    demands, lines = [150, 60, 300, 60, 0, 20, 160], [line("A", "B", 60)]
    alone = [clear(lines, FLEET, {"B": mw}).buses[1].price[0] for mw in demands]
    assert alone == [50, 10, 10_000, 10, None, 10, 50]
    assert clear(lines, FLEET, {"B": demands}).buses[1].price == alone


def test_a_bid_of_zero_volume_sets_no_price():
    blocks = [{"mw": 100, "price": 10}, {"mw": 0, "price": 40}]
    fleet = [generator("steps", "A", None, blocks=blocks), generator("empty", "B", 0, 30), FLEET[1]]
    assert clear(LINK, fleet, {"B": 100}).buses[1].price == [10]


def test_a_negative_price_is_kept():
    # A MW of load at C relieves the full line, and lets two cheap MW replace a dear one.
    lines = [line("A", "B"), line("A", "C"), line("C", "B", 20)]
    result = clear(lines, FLEET, {"B": 100})
    assert by_name(result.buses, "mean_price") == pytest.approx({"A": 10, "B": 50, "C": -30})


def test_an_islands_load_does_not_vanish():
    result = clear([*LINK, line("C", "D")], FLEET, {"B": 50, "D": 7, "E": 3}, list("ABCDE"))
    assert by_name(result.buses, "unserved_mwh") == {"A": 0, "B": 0, "C": 0, "D": 7, "E": 3}
    assert [bus.price for bus in result.buses[2:]] == [[10_000]] * 3
    assert "load_shed" in codes(result)


def test_a_missing_price_is_null_not_zero():
    fleet = [*FLEET, generator("stranded", "C", 10, 5)]
    result = clear(LINK, fleet, {"B": 50}, list("ABCD"))
    for bus in result.buses[2:]:
        assert bus.price == bus.energy_price == bus.congestion_price == [None]
        assert bus.mean_price is None
    assert "no_price" in codes(result)


def test_five_minute_prices_are_per_mwh():
    result = clear(LINK, FLEET, {"B": [120] * 12}, period_hours=1 / 12)
    assert result.buses[0].price == [50] * 12
    assert result.total_cost == pytest.approx(100 * 10 + 20 * 50)


def test_zero_load_divides_nothing_by_zero():
    result = clear(LINK, FLEET, {"B": 50}, load_scale=[0, 1])
    assert result.buses[1].energy_price == [None, 10]
    assert result.buses[1].mean_price == 10


@pytest.mark.parametrize("slope", [0, 0.1])
@pytest.mark.parametrize(
    ("lines", "least_mw", "most_mw", "security", "cause"),
    [
        (LINK, 95, 100, "none", "period 2, in the island of buses 'A', 'B'.* by 5 MW"),
        (LINK, -200, -130, "none", "period 1, in the island .* must consume .* by 30 MW"),
        ([line("A", "B", 50)], 62, 100, "none", "line 'A-B' by 12 MW"),
        ([line("A", "B", 50, circuits=2)], 62, 100, "n-1", "circuit of 'A-B' by 12 MW"),
        ([*LINK, line("B", "A", reactance=-0.1)], 0, 100, "none", "reactances .* cancel"),
    ],
)
def test_infeasibility_names_its_cause(lines, least_mw, most_mw, security, cause, slope):
    fleet = [generator("G", "A", most_mw, 10, min_mw=least_mw, cost_slope=slope), FLEET[1]]
    with pytest.raises(InfeasibleError, match=cause):
        clear(lines, fleet, {"B": [100, 90]}, security=security)
