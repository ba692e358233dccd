"""Lines with no reactance, or next to none."""

import numpy as np
import pytest

from engines.base.errors import InfeasibleError
from engines.network.nodal import ENGINE
from engines.network.nodal.schema import NodalInput
from tests.support.cases import solve
from tests.support.networks import shorten
from tests.support.nodal import by_name, clear, generator, least_cost, line, market, random_market
from tests.support.refusals import refusal

FLEET = [generator("cheap", "A", 300, 20), generator("dear", "B", 300, 50)]


@pytest.mark.parametrize("reactance", [0, 1e-12, -1e-12, 1e-50])
def test_a_full_coupler_parts_the_prices_at_its_ends(reactance):
    lines = [line("A", "A2", 40, reactance=reactance), line("A", "B"), line("A2", "B")]
    result = clear(lines, FLEET, {"B": 150})
    assert result.generators[0].dispatch_mw == pytest.approx([80])
    assert [bus.price[0] for bus in result.buses] == pytest.approx([20, 80, 50])
    assert result.lines[0].shadow_price == pytest.approx([60])


def test_a_line_beside_a_tie_carries_nothing_until_the_tie_is_lost():
    lines = [line("A", "B", reactance=0, name="tie"), line("A", "B", 70)]
    result = clear(lines, FLEET, {"B": 150}, security="n-1")
    assert by_name(result.lines, "flow_mw") == {"tie": [pytest.approx(70)], "A-B": [0]}
    [bound] = result.security_constraints
    assert (bound.line, bound.outage, bound.shadow_price) == ("A-B", "tie", pytest.approx(30))


@pytest.mark.parametrize("seed", range(24))
def test_cost_and_feasibility_match_a_program_in_200_digits(seed):
    given = random_market(seed, shifters=seed % 3 == 0, security="n-1" if seed % 4 else "none")
    shorten(np.random.default_rng(seed), given["system"]["lines"], tiny=seed % 2)
    if (expected := least_cost(given)) is None:
        with pytest.raises(InfeasibleError, match=r"by [\d.]+ MW"):
            solve(ENGINE, given)
    else:
        result = solve(ENGINE, given)
        assert result.total_cost + 10_000 * result.unserved_mwh == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("reactance", [0, 1e-12])
def test_shifts_round_a_loop_of_ties_must_cancel(reactance):
    def ring(last_degrees):
        shifts = [("A", "C", 0.1), ("C", "B", 0.2), ("A", "B", last_degrees)]
        ties = [line(a, b, reactance=reactance, shift_degrees=shift) for a, b, shift in shifts]
        return market([line("B", "D"), *ties], FLEET, {"D": 90})

    flows = [item.flow_mw[0] for item in solve(ENGINE, ring(0.3)).lines]
    assert flows == pytest.approx([90, 30, 30, 60])
    assert list(refusal(NodalInput, ring(1))) == ["/system/lines/3/shift_degrees"]
