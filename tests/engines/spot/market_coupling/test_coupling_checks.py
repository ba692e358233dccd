import pytest

from engines.spot.market_coupling import ENGINE
from tests.support.examples import solved_example


def first(items, wanted):
    return next(item for item in items if wanted(item))


def shift(series, by):
    series[:] = [each + by for each in series]


SPOILT = {
    "orders_in_the_money_are_filled": lambda r: shift(r.zones[0].price, 3000),
    "no_order_trades_at_a_loss": lambda r: shift(r.zones[0].price, -300),
    "blocks_keep_their_terms": lambda r: setattr(r.block_orders[0], "ratio", 1e-3),
    "no_accepted_family_loses": lambda r: [shift(zone.price, -300) for zone in r.zones],
    "rejections_are_explained": lambda r: setattr(
        first(r.block_orders, lambda b: b.paradoxically_rejected), "rejection", "out_of_the_money"
    ),
    "zones_balance": lambda r: shift(r.zones[0].sold_mw, 1),
    "link_limits": lambda r: shift(r.links[0].flow_mw, 1e5),
    "flows_go_towards_the_higher_price": lambda r: shift(r.zones[1].price, 1),
    "prices_within_their_ranges": lambda r: shift(r.zones[0].price, 500),
    "money_balance": lambda r: setattr(r, "congestion_rent", r.congestion_rent + 1000),
    "bound": lambda r: setattr(r, "welfare_bound", r.welfare / 2),
}
SPOILT_REGION = {
    "flow_based_limits": lambda r: shift(r.flow_constraints[0].flow_mw, 1),
    "prices_follow_limits": lambda r: shift(r.flow_constraints[0].shadow_price, 1),
}


@pytest.mark.parametrize("name", SPOILT | SPOILT_REGION)
def test_each_check_can_fail(name):
    *_, given, result = solved_example(
        ENGINE.name, "three_zones" if name in SPOILT else "flow_based"
    )
    assert {check.name for check in result.checks} <= {*SPOILT, *SPOILT_REGION}
    spoilt = result.model_copy(deep=True)
    (SPOILT | SPOILT_REGION)[name](spoilt)
    assert name in [check.name for check in ENGINE.check(given, spoilt) if not check.passed]
