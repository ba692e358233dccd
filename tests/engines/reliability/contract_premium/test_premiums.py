"""What sellers are paid, how consumers share it, and the price cap."""

import pytest

from engines.reliability.contract_premium import ENGINE
from tests.support.cases import solve
from tests.support.contracts import consumer, generator, line, random_study, study
from tests.support.refusals import refusal


def test_a_winner_with_two_units_is_paid_its_expected_penalty():
    # Of 150 MW, 50 are short with chance 0.18 and all with chance 0.01.
    given = study([generator("G", 100, 20, None, 0.1, 2)], [consumer("L", 150, contract_share=1)])
    assert solve(ENGINE, given).supply_premium_total == pytest.approx(10 * 100 * 10.5)


def test_part_of_a_first_block_is_made_whole_when_the_gain_exceeds_the_penalty():
    seller = generator("G", 100, 260, None, 0.1, 2, offered_share=1, premium_blocks=1)
    (bid,) = (
        solve(ENGINE, study([seller], [consumer("L", 50, contract_share=1)])).generators[0].bids
    )
    # A tenth of the whole block is expected out, but only a hundredth of the 50 MW won.
    assert bid.premium - bid.make_whole == pytest.approx(50 * (2000 * 0.9 + 1000 * 0.1))
    assert bid.premium == pytest.approx(50 * (2000 * 0.99 + 1000 * 0.01))


def two_prices(**more):
    """The line is full: 50 at bus 1, which is under the strike price, and 90 at bus 2."""
    sellers = [generator("cheap", 400, 50, 1), generator("dear", 400, 90, 2)]
    buyers = [consumer(name, 100, 200, bus) for name, bus in (("near", 1), ("far", 2))]
    buyers.append(consumer("outside", 10, bus=2, contract_share=0))
    return study(sellers, buyers, lines=[line(1, 2, 25)], **more)


def test_cost_caused_charges_each_its_own_gain_and_shares_the_rest():
    result = solve(ENGINE, two_prices(premium_rule="cost_caused"))
    # All that is recovered is the far consumer's gain of 10 h × 75 MW × 30.
    assert [each.premium_total.mean for each in result.consumers] == pytest.approx([0, 22_500, 0])
    assert result.cost_change.mean == pytest.approx(0, abs=1e-6)
    by_compensation = solve(ENGINE, two_prices()).consumers
    assert [each.cost_change.mean for each in by_compensation] == pytest.approx(
        [11_250, -11_250, 0]
    )
    # Sellers who expect 100 ask 40 a MWh on 150 MW, and give up only 30 on the 50 MW at bus 2.
    patterns = [{"name": "day", "hours": 10, "price_forecast": [{"price": 100, "hours": 10}]}]
    result = solve(ENGINE, two_prices(premium_rule="cost_caused", patterns=patterns))
    dear_mw = result.generators[1].won_mw[0]
    shared = (150 * 400 - dear_mw * 300) / 150
    assert result.patterns[0].shared_premium_per_mw.mean == pytest.approx(shared)
    rates = [each.premium_per_mw.mean for each in result.consumers]
    assert rates == pytest.approx([shared, shared + 300, shared])


@pytest.mark.parametrize("seed", range(4))
def test_the_rule_moves_premiums_between_consumers_only(seed):
    given = ENGINE.input_model.model_validate(random_study(seed) | {"premium_rule": "cost_caused"})
    result, usual = ENGINE.solve(given), solve(ENGINE, random_study(seed))
    assert result.premium_total.mean == pytest.approx(usual.premium_total.mean)
    assert result.cost_change.standard_error == pytest.approx(usual.cost_change.standard_error)
    result.patterns[0].shared_premium_per_mw.mean += 1
    assert [c.name for c in ENGINE.check(given, result) if not c.passed] == ["costs_caused"]


def in_yen(load_mw=500, gas=None, **more):
    sellers = [generator("coal", 300, 8000, 1), gas or generator("gas", 400, 16_000, 1)]
    return study(sellers, [consumer("L", load_mw, 500_000, 1, contract_share=0.2)], **more)


def test_a_base_price_above_the_default_cap_is_refused_but_a_stored_input_opens():
    assert list(refusal(ENGINE.input_model, in_yen())) == ["/price_cap"]
    stored = ENGINE.input_model.model_validate(in_yen(price_cap=10_000)).model_dump_json()
    assert ENGINE.input_model.model_validate_json(stored).price_cap == 10_000


STEEP = {"base_price": 9000, "m1": 20_000, "m2": 0}


@pytest.mark.parametrize(
    ("given", "warned"),
    [
        (in_yen(price_cap=10_000), True),
        (in_yen(gas=generator("gas", 400, 0, bidding=STEEP)), True),
        (in_yen(price_cap=16_000), False),
        (in_yen(250, price_cap=10_000), False),
        (in_yen(800, price_cap=20_000), False),
        (
            in_yen(
                gas=generator("gas", 400, 16_000, 2), lines=[line(1, 3), line(2, 4)], price_cap=1e4
            ),
            False,
        ),
    ],
)
def test_an_offer_above_the_cap_is_warned_of_where_it_changes_the_result(given, warned):
    found = [w for w in solve(ENGINE, given).warnings if w.code == "offer_above_price_cap"]
    assert ["`price_cap`" in warning.message for warning in found] == [True] * warned
