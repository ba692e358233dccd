"""The charts of premium bids say what the result does."""

import pytest

from engines.reliability.premium_bids import ENGINE
from tests.support.examples import solved_example


def test_a_few_blocks_are_bars():
    given, result = solved_example("premium_bids", "west10_g1")
    bid, _ = ENGINE.charts(given, result)
    assert bid.names[0] == "Up to 1,200 MW"
    for bars, field in zip(
        bid.groups, ("price", "opportunity_cost", "expected_penalty", "marginal_price"), strict=True
    ):
        assert bars.values == [getattr(block, field) for block in result.blocks]


def test_many_blocks_are_steps_whose_parts_add_up():
    given = solved_example("premium_bids", "west10_g1")[0].model_copy(update={"blocks": 60})
    result = ENGINE.solve(given)
    bid, shortfall = ENGINE.charts(given, result)
    premium, opportunity, penalty, _ = bid.curves
    assert premium.x == list(range(0, 6001, 100))
    assert list(premium.y[:-1]) == [block.price for block in result.blocks]
    assert opportunity.y + penalty.y == pytest.approx(premium.y)
    assert penalty.y == pytest.approx(shortfall.curves[0].y / 100 * given.penalty * given.hours)


def test_an_empty_offer_has_no_chart():
    given = solved_example("premium_bids", "west10_g1")[0].model_copy(update={"offered_share": 0})
    assert ENGINE.charts(given, ENGINE.solve(given)) == []
