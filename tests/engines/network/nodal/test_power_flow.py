"""A system with no costs, and generators that are held at their schedules."""

import pytest

from engines.base.errors import InfeasibleError
from engines.network.nodal import ENGINE
from tests.support.systems import accepted, corridor, edited, solved, warning


def triangle(**lists):
    lines = [
        {"name": a + b, "from_bus": a, "to_bus": b, "reactance": 0.1, "capacity_mw": 70}
        for a, b in ("AB", "BC", "AC")
    ]
    generators = [
        {"name": "One", "bus": "A", "max_mw": 200, "scheduled_mw": 10, "swing": True},
        {"name": "Two", "bus": "A", "max_mw": 200, "scheduled_mw": 30, "swing": True},
        {"name": "Fixed", "bus": "B", "scheduled_mw": 30},
    ]
    loads = [{"name": "Town", "bus": "C", "demand_mw": [120, 60]}]
    return {"lines": lines, "generators": generators, "loads": loads} | lists


def test_swing_generators_share_the_imbalance_equally_and_limits_are_only_reported():
    result = solved("nodal", {"system": triangle(), "load_scale": 1.25})
    assert [g.dispatch_mw for g in result.generators] == [[50, 12.5], [70, 32.5], [30, 30]]
    assert [line.flow_mw[0] for line in result.lines] == pytest.approx([30, 60, 90])
    assert (result.lines[2].from_bus, result.lines[2].to_bus) == ("A", "C")
    assert result.lines[2].limit_mw == 70
    assert "Lines 'AC' carry" in warning(result, "lines_overloaded")
    assert {bus.mean_price for bus in result.buses} == {None}
    assert (result.total_cost, result.generators[0].profit) == (None, None)
    assert warning(result, "power_flow")
    figures = {figure.name: figure.value for figure in ENGINE.headline(result)}
    assert figures == pytest.approx(
        {"served_mwh": 225, "highest_loading": 900 / 7, "overloaded_lines": 1}
    )


@pytest.mark.parametrize("detail", ["full", "summary"])
def test_overloads_after_the_listed_losses_are_reported(detail):
    given = {"system": triangle(), "security": "n-1", "contingencies": ["AB"], "detail": detail}
    result = solved("nodal", given)
    assert warning(result, "lines_overloaded") is None
    assert "lines 'AC' would" in warning(result, "overloaded_after_loss")


def test_a_swing_generator_beyond_its_limits_is_reported():
    result = solved("nodal", {"system": edited(triangle(), "generators", 0, max_mw=20)})
    assert "Generators 'One' run" in warning(result, "output_beyond_limits")


def test_a_link_feeds_an_island_with_no_swing_as_far_as_it_can():
    loads = [*triangle()["loads"], {"name": "Isle", "bus": "D", "demand_mw": [15, 25]}]
    link = {"name": "DC", "from_bus": "D", "to_bus": "A", "capacity_mw": 25}
    result = solved("nodal", {"system": triangle(loads=loads, links=[link])})
    assert result.links[0].flow_mw == pytest.approx([-15, -25])
    with pytest.raises(InfeasibleError, match=r"period 2, .* buses 'D' is 5 MW under its load"):
        solved("nodal", {"system": triangle(loads=loads, links=[link | {"capacity_mw": 20}])})


def test_an_output_off_its_schedule_fails_the_checks():
    given = accepted("nodal", {"system": triangle()})
    result = ENGINE.solve(given)
    result.generators[0].dispatch_mw[0] += 5
    result.generators[1].dispatch_mw[0] -= 5
    assert [c.name for c in ENGINE.check(given, result) if not c.passed] == ["as_scheduled"]


def test_beside_generators_with_costs_one_without_stays_at_its_schedule():
    system = edited(corridor(), "generators", 1, cost=None, scheduled_mw=70)
    result = solved("nodal", {"system": system})
    assert [g.dispatch_mw for g in result.generators] == [[80], [70]]
    assert (result.total_cost, result.buses[1].price) == (800, [10])
    assert "'Near'" in warning(result, "held_at_schedule")


def test_the_line_tables_carry_buses_and_limits():
    given = accepted("nodal", {"system": edited(corridor(), "lines", 0, circuits=2)})
    for table in ENGINE.tables(given, ENGINE.solve(given)):
        if table.name in ("lines", "flows"):
            row = dict(zip((c.name for c in table.columns), next(iter(table.rows())), strict=True))
            assert (row["from_bus"], row["to_bus"], row["limit_mw"]) == ("A", "B", 200)


@pytest.mark.parametrize("detail", ["full", "summary"])
def test_a_full_link_earns_its_part_of_the_rent(detail):
    link = {"name": "DC", "from_bus": "B", "to_bus": "A", "capacity_mw": 20}
    result = solved("nodal", {"system": corridor(links=[link]), "detail": detail})
    assert (result.links[0].peak_flow_mw, result.links[0].congestion_rent) == (20, 800)
    assert (result.lines[0].congestion_rent, result.congestion_rent) == (4000, 4800)
