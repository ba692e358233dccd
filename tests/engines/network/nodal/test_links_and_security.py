"""Links, emergency ratings and listed losses, and what an infeasible run says."""

import re

import pytest

from engines.base.errors import InfeasibleError
from engines.network.nodal import ENGINE
from tests.support.cases import solve
from tests.support.linked import assert_same, least_linked_cost, linked_market, shuffled
from tests.support.nodal import by_name, codes, generator, line, market

FLEET = [generator("cheap", "A", 300, 10), generator("dear", "B", 300, 50)]


def link(start, end, capacity_mw, **more):
    ends = {"name": f"{start}={end}", "from_bus": start, "to_bus": end}
    return {**ends, "capacity_mw": capacity_mw, **more}


def linked(links, *parts, **more):
    given = market(*parts, **more)
    given["system"]["links"] = links
    return solve(ENGINE, given)


def failure(links, *parts, **more):
    with pytest.raises(InfeasibleError) as caught:
        linked(links, *parts, **more)
    return str(caught.value)


@pytest.mark.parametrize("seed", [*range(20), 189])
def test_cost_and_feasibility_match_a_program_with_angles_for_every_state(seed):
    security = ("none", "n-1")[seed % 2]
    given = linked_market(seed, seed % 3 > 0, shifters=seed % 7 == 0, security=security)
    if (expected := least_linked_cost(given)) is None:
        with pytest.raises(InfeasibleError, match="forced by"):
            solve(ENGINE, given)
    else:
        result = solve(ENGINE, given)
        assert result.total_cost + 10_000 * result.unserved_mwh == pytest.approx(expected, rel=1e-8)
        assert_same(result, solve(ENGINE, shuffled(given, seed)))


def test_a_full_link_parts_the_prices_and_each_island_has_its_own_energy_price():
    result = linked([link("A", "B", [40, 200])], [], FLEET, {"A": 10, "B": 100})
    assert result.links[0].flow_mw == [40, 100]
    assert by_name(result.buses, "energy_price") == {"A": [10, 10], "B": [50, 10]}
    assert result.congestion_rent == pytest.approx(40 * 40)
    assert "price_not_unique" not in codes(result)


def test_a_link_that_is_exactly_full_counts_as_uncongested():
    result = linked([link("A", "B", 100)], [], FLEET, {"B": 100})
    assert by_name(result.buses, "price") == {"A": [10], "B": [10]}
    assert "price_not_unique" in codes(result)


def test_a_link_carries_nothing_needless():
    twins = [generator("west", "A", 300, 10), generator("east", "B", 100, 10)]
    result = linked([link("A", "B", 1e9)], [], twins, {"B": [60, 130]})
    assert result.links[0].flow_mw == pytest.approx([0, 30])
    beside_a_line = linked([link("B", "A", 90)], [line("A", "B", 70)], FLEET, {"B": [60, 100]})
    assert beside_a_line.links[0].flow_mw == pytest.approx([0, -30])


def test_parallel_links_share_pro_rata_and_no_flow_goes_the_long_way():
    links = [link("A", "B", 150), link("B", "A", 50), link("A", "C", 99), link("C", "B", 99)]
    flows = [found.flow_mw[0] for found in linked(links, [], FLEET, {"B": 100}).links]
    assert flows == pytest.approx([75, -25, 0, 0])


def test_a_least_flow_runs_against_the_prices():
    result = linked([link("B", "A", 80, reverse_capacity_mw=-30)], [], FLEET, {"A": 100})
    assert by_name(result.generators, "dispatch_mw") == {"cheap": [70], "dear": [30]}
    assert result.congestion_rent == pytest.approx(-30 * 40)


def test_an_emergency_rating_holds_where_there_is_no_other():
    lines = [line("A", "B", circuits=2, emergency_mw=70)]
    assert linked([], lines, FLEET, {"B": 200}).lines[0].flow_mw == [200]
    secure = linked([link("A", "B", 25)], lines, FLEET, {"B": 200}, security="n-1")
    assert secure.generators[0].dispatch_mw == pytest.approx([70 + 25])
    unguarded = linked([], lines, FLEET, {"B": 200}, security="n-1", contingencies=[])
    assert unguarded.lines[0].flow_mw == [200]


@pytest.mark.parametrize("start", ["B", "D"])
def test_a_low_emergency_rating_holds_after_a_loss_that_the_line_does_not_feel(start):
    lines = [line("A", "B", 100, emergency_mw=60), line(start, "C", circuits=2)]
    (row,) = linked([], lines, FLEET, {"B": 200}, security="n-1").security_constraints
    assert (row.line, row.outage) == ("A-B", f"{start}-C")
    assert (row.flow_mw, row.shadow_price) == pytest.approx((60, 40))


def test_infeasibility_names_the_injections_that_cause_it_and_no_others():
    fleet = [
        generator("nuclear", "A", 90, 5, min_mw=40),
        generator("river", "A", 20, 0, min_mw=20),
        generator("blameless", "B", 300, 50, min_mw=10),
    ]
    message = failure([], [line("A", "B", 50)], fleet, {"A": -5, "B": 200})
    assert message.endswith(
        "line 'A-B' by 15 MW. It is forced by the minimum output of generator 'nuclear' (40 MW), "
        "the fixed output of generator 'river' (20 MW), the negative load 'A' (-5 MW)"
    )


def test_infeasibility_names_an_island_that_its_links_cannot_relieve():
    fleet = [generator("nuclear", "A", 90, 5, min_mw=80), FLEET[1]]
    message = failure([link("A", "B", 50)], [], fleet, {"B": 200})
    assert re.search("island of bus 'A'.* links can take away by 30 MW.*'nuclear'", message)
    message = failure([link("B", "C", 50, reverse_capacity_mw=-20)], [], FLEET[1:], {"B": 9})
    assert re.search("island of bus 'C'.* by 20 MW.* least flow of link 'B=C'", message)


def test_infeasibility_names_every_outage_to_leave_out_even_in_later_periods():
    spurs = [line(f"S{at}", "B", 50, circuits=2) for at in range(9)]
    least_mw = [[60, 60]] * 7 + [[10, 60], [10, 10]]
    fleet = [generator(f"G{at}", f"S{at}", 90, 5, min_mw=mw) for at, mw in enumerate(least_mw)]
    message = failure([], spurs, fleet, {"B": 900}, security="n-1")
    named = re.search("outages that cause it .*those of (.*): .*`contingencies`", message)[1]
    assert named == ", ".join(f"'S{at}-B'" for at in range(8))
    result = linked([], spurs, fleet, {"B": 900}, security="n-1", contingencies=["S8-B"])
    assert result.generators[8].dispatch_mw == pytest.approx([50, 50])


def test_contingencies_are_not_advised_if_the_intact_network_is_overloaded():
    fleet = [generator("G", "A", 200, 5, min_mw=120)]
    message = failure([], [line("A", "B", 50, circuits=2)], fleet, {"B": 200}, security="n-1")
    assert "line 'A-B' by 20 MW" in message
    assert "contingencies" not in message
