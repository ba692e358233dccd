"""Outages that ordinary draws would seldom or never meet, against exact answers."""

import pytest
from scipy.stats import binom

from engines.reliability.contract_premium import ENGINE
from tests.support.cases import solve
from tests.support.contracts import consumer, generator, line, study

PLANT = [generator("G", 2000, 30, "city")]
BUYERS = [consumer("city", 980, bus="city"), consumer("village", 20, bus="village")]


def spur(name="spur", mw=None, out=1e-5, **more):
    return line("city", "village", mw, name=name, availability=1 - out, **more)


# The plant, the lines, and the MW expected to be shed.
SYSTEMS = {
    "a spur": (PLANT, [spur()], 20e-5),
    "a spur of two circuits": (PLANT, [spur(out=1e-3, circuits=2)], 20e-6),
    "two spurs": (PLANT, [spur("a"), spur("b", 500, 1e-3)], 20e-8),
    "a spur and a standby unit": (
        [*PLANT, generator("standby", 25, 90, "village", 0.02)],
        [spur()],
        20e-5 * 0.02,
    ),
    # The strong line could bring in the whole load, but the weak one takes half of any flow.
    "a loop that overloads": (PLANT, [spur("weak", 7, 0), spur("strong", None, 0), spur()], 6e-5),
    "many units at once": (
        [generator("G", 100, 30, "city", 0.01, 14)],
        [spur(out=0)],
        sum(binom.pmf(out, 14, 0.01) * 100 * (out - 4) for out in range(5, 15)),
    ),
}


@pytest.mark.parametrize("name", SYSTEMS)
def test_intervals_cover_the_exact_unserved_energy(name):
    plant, lines, shed_mw = SYSTEMS[name]
    given = study(plant, BUYERS, lines=lines, scenarios=1500)
    found = [solve(ENGINE, given | {"seed": seed}).with_contract.eens_mwh for seed in range(12)]
    assert sum(each.ci95[0] <= 10 * shed_mw <= each.ci95[1] for each in found) >= 10
    assert sum(each.mean for each in found) / 12 == pytest.approx(10 * shed_mw, rel=0.2)


def test_the_premium_and_better_circuits_follow_the_spur():
    given = study(PLANT, BUYERS, lines=[spur()], scenarios=5000, availability_gains=[0.75])
    result = solve(ENGINE, given)
    assert result.premium_total.mean == pytest.approx(10 * 1e-5 * 15 * 200, rel=0.15)
    improved = result.availability_gains[0].with_contract.eens_mwh
    assert improved.mean == pytest.approx(10 * 20e-5 / 4, abs=3 * improved.standard_error)


def test_too_few_events_are_judged_figure_by_figure():
    plant = [generator("G", 490, 30, "city", 0.2, 3)]
    buyers = [BUYERS[0], consumer("village", 20, 900, "village")]
    result = solve(ENGINE, study(plant, buyers, lines=[spur(out=0)], scenarios=4000))
    assert not [warning for warning in result.warnings if warning.code == "few_loss_events"]
    # The village's contracted load goes last: only when all three units are out.
    result = solve(ENGINE, study(plant, buyers, lines=[spur(out=0)], scenarios=300))
    messages = {warning.code: warning.message for warning in result.warnings}
    assert "`with_contract.contracted_eens_mwh` of 'village'" in messages["few_events_by_consumer"]
    assert "`with_contract.eens_mwh`" not in messages.get("few_loss_events", "")


def test_a_loss_that_was_never_drawn_is_warned_of():
    result = solve(ENGINE, study(PLANT, BUYERS, lines=[spur()], scenarios=10))
    (totals,) = (warning for warning in result.warnings if warning.code == "few_loss_events")
    assert result.with_contract.eens_mwh.mean == 0
    assert "`with_contract.eens_mwh`" in totals.message
