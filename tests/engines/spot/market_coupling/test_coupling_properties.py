"""A convex objective is least at a point exactly if no feasible point lies downhill of it.

So each least-squares rule is tested by a linear program along its gradient.
"""

import numpy as np
import pytest
from scipy.optimize import linprog

from engines.spot import auction
from engines.spot.market_coupling import ENGINE
from tests.support.cases import solve
from tests.support.exchanges import UNREDUCED, Oracle, random_exchange


def assert_best(seed):
    given = random_exchange(seed)
    result, oracle = solve(ENGINE, given), Oracle(given)
    assert result.optimal
    assert result.welfare == pytest.approx(oracle.greatest_welfare(), abs=0.01)
    selected = [int(block.ratio > 0) for block in result.block_orders]
    trades = oracle.trades(selected)
    assert_ties(oracle, result, selected, trades)
    assert_prices(oracle, result, oracle.valid_prices(selected, trades))


def assert_ties(oracle, result, selected, trades):
    sizes, orders = np.array(oracle.sizes, float), slice(oracle.first_flow)
    point, sold, pull = np.zeros((3, len(oracle.cost)))
    shares = [
        order.accepted_mw / (mw or 1) for order, mw in zip(result.orders, sizes, strict=False)
    ]
    flows = [mw for link in result.links for mw in link.flow_mw]
    point[: oracle.first_export] = [
        *shares,
        *(block.ratio for block in result.block_orders),
        *flows,
    ]
    sold[orders], pull[orders] = sizes * oracle.sells, sizes * point[orders]
    best = oracle.cost, trades.fun + 1e-9
    assert -oracle.trades(selected, -sold, best).fun == pytest.approx(sold @ point, abs=1e-5)
    most = -sold, 1e-8 - sold @ point
    assert oracle.trades(selected, pull, best, most).fun == pytest.approx(pull @ point, abs=1e-4)
    unit = np.eye(len(point))[orders]
    held = [(way * row, way * row @ point + 1e-10) for row in unit for way in (1, -1)]
    pull = np.where(np.arange(len(point)) < oracle.first_flow, 0, point)
    assert oracle.trades(selected, pull, *held).fun == pytest.approx(pull @ point, abs=1e-4)


def assert_prices(oracle, result, valid):
    unit, cells = np.eye(len(valid["bounds"])), len(oracle.cells)
    ranges = [ends for zone in result.zones for ends in zone.price_range]
    for cell, ends in enumerate(ranges):
        for way, end in zip((1, -1), ends, strict=True):
            found = linprog(way * unit[cell], **valid, options=UNREDUCED)
            assert end == (pytest.approx(way * found.fun, abs=1e-4) if found.success else None)
    price = np.array([each for zone in result.zones for each in zone.price], float)
    if np.isnan(price).any():
        return  # A null price hides the figure that the sum of squares counted.
    ends = np.where(np.isnan(ends := np.array(ranges, float)), [-500, 4000], ends)
    pull = (price - np.clip(ends, -500, 4000).mean(axis=1)) @ unit[:cells]
    assert linprog(pull, **valid).fun == pytest.approx(pull[:cells] @ price, rel=1e-7, abs=1e-2)
    shadow = np.array([each for limit in result.flow_constraints for each in limit.shadow_price])
    valid["bounds"][:cells] = [(each - 1e-8, each + 1e-8) for each in price]
    pull = shadow @ unit[len(oracle.equal) + 1 :][: oracle.limits]
    least = linprog(pull, **valid, options=UNREDUCED).fun
    assert least == pytest.approx(shadow @ shadow, rel=1e-6, abs=1e-3)


@pytest.mark.parametrize("seed", range(40))
def test_it_agrees_with_brute_force(seed):
    assert_best(seed)


@pytest.mark.parametrize("seed", range(20))
def test_no_lists_order_counts_and_a_search_cut_short_keeps_a_true_bound(seed):
    given = random_exchange(seed)
    result = solve(ENGINE, given)
    turned = solve(ENGINE, {k: v[::-1] if isinstance(v, list) else v for k, v in given.items()})
    for field in ("zones", "orders", "block_orders", "links", "flow_constraints"):
        assert getattr(turned, field)[::-1] == getattr(result, field)
    short = solve(ENGINE, given | {"max_nodes": 0})
    assert short.welfare - 1e-6 <= result.welfare <= short.welfare_bound + 0.01
    assert short.optimal != ("not_proved_optimal" in [each.code for each in short.warnings])


@pytest.mark.parametrize("seed", range(10))
def test_one_zone_with_no_blocks_trades_the_auctions_volume(seed):
    random = np.random.default_rng(seed)
    steps = {side: random.integers(1, 8, (6, 2)).tolist() for side in ("buy", "sell")}
    orders = [
        {"zone": "A", "period": 1, "side": side, "mw": mw, "price": price}
        for side, pairs in steps.items()
        for mw, price in pairs
    ]
    bidders = {
        kind: [
            {"name": f"{side}{at}", "blocks": [{"mw": mw, "price": p}]}
            for at, (mw, p) in enumerate(steps[side])
        ]
        for kind, side in (("suppliers", "sell"), ("buyers", "buy"))
    }
    coupled = solve(ENGINE, {"zones": ["A"], "periods": 1, "orders": orders})
    assert coupled.zones[0].sold_mw == pytest.approx(solve(auction.ENGINE, bidders).volume_mw)
