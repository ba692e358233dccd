import pytest

from engines.spot.market_coupling import ENGINE
from tests.support.examples import solved_example


def first(items, wanted):
    return next(item for item in items if wanted(item))


def shift(series, by):
    series[:] = [each + by for each in series]


PRO_RATA = "equal_orders_share_pro_rata"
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
    "link_rents": lambda r: setattr(r.links[0], "congestion_rent", -1000),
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
    assert {check.name for check in result.checks} <= {*SPOILT, *SPOILT_REGION, PRO_RATA}
    spoilt = result.model_copy(deep=True)
    (SPOILT | SPOILT_REGION)[name](spoilt)
    assert name in [check.name for check in ENGINE.check(given, spoilt) if not check.passed]


def test_equal_orders_that_share_unevenly_fail():
    offer = {"zone": "A", "period": 1, "side": "sell", "mw": 10, "price": 20}
    orders = [offer, offer, offer | {"side": "buy", "mw": 12, "price": 50}]
    given = ENGINE.read_input({"zones": ["A"], "periods": 1, "orders": orders})
    result = ENGINE.solve(given)
    assert [order.accepted_mw for order in result.orders] == pytest.approx([6, 6, 12])
    result.orders[0].accepted_mw, result.orders[1].accepted_mw = 9, 3
    assert [check.name for check in ENGINE.check(given, result) if not check.passed] == [PRO_RATA]
