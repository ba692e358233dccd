import numpy as np
import pytest
from scipy.optimize import linprog

from engines.network import nodal
from engines.network.ftr_auction import ENGINE
from tests.support.cases import solve
from tests.support.examples import solved_example
from tests.support.rights import every_limit, random_auction


def assert_best(seed):
    """A sum of squares is least where no feasible point lies downhill, which an LP can tell."""
    given = random_auction(seed)
    result, limits, bids, held = (
        solve(ENGINE, given),
        every_limit(given),
        given["bids"],
        given["held"],
    )
    if not (limits and bids):
        return
    uses, rated = (np.array(each) for each in zip(*limits.values(), strict=True))
    sign = np.repeat([1, -1], [len(bids), len(held)])
    size = np.array([right["mw"] for right in bids + held])
    price = np.array([b["price"] for b in bids] + [h["offer_price"] for h in held], float)
    most, worth = np.where(np.isnan(price), 0, size), sign * np.nan_to_num(price)
    rows, room = uses * sign, np.maximum(rated - uses @ (size * (sign < 0)), 0)
    mw = np.array([b.awarded_mw for b in result.bids] + [h.sold_mw for h in result.held])
    kept, allowed = rows, room
    for cost in (-worth, -np.ones(len(mw)), mw / np.maximum(most, 1)):
        least = linprog(cost, kept, allowed, bounds=np.column_stack([0 * most, most])).fun
        assert cost @ mw == pytest.approx(least, abs=1e-4)
        kept, allowed = np.vstack([kept, cost]), np.append(allowed, least + 1e-9)

    priced = {(c.line, c.outage, c.direction): c.shadow_price for c in result.constraints}
    assert priced.keys() <= limits.keys()
    shadow = np.array([priced.get(key, 0) for key in limits])
    fitting = np.vstack([np.hstack([-rows.T, -np.eye(len(mw))]), np.append(room, most)])
    least = linprog(
        np.append(shadow, 0 * mw), fitting, np.append(-worth, result.welfare + 1e-9)
    ).fun
    assert shadow @ shadow == pytest.approx(least, abs=1e-4)


@pytest.mark.parametrize("seed", range(60))
def test_it_agrees_with_the_full_program(seed):
    assert_best(seed)


@pytest.mark.parametrize("seed", range(10))
def test_no_lists_order_counts(seed):
    given = random_auction(seed)
    result = solve(ENGINE, given)
    turned = solve(ENGINE, {k: v[::-1] if isinstance(v, list) else v for k, v in given.items()})
    assert (turned.bids[::-1], turned.held[::-1]) == (result.bids, result.held)
    assert turned.constraints == result.constraints


@pytest.mark.parametrize("seed", range(10))
def test_islands_are_separate_auctions_and_a_bus_tie_changes_nothing(seed):
    first, second = random_auction(seed), random_auction(seed + 100)
    second |= {field: first[field] for field in ("security", "capacity_share")}
    texts = {"name", "from_bus", "to_bus", "source", "sink"}
    both = first | {
        field: first[field]
        + [{k: f"{v}'" if k in texts else v for k, v in each.items()} for each in second[field]]
        for field in ("lines", "bids", "held")
    }
    both["lines"][0] = both["lines"][0] | {"from_bus": "Yard"}
    both["lines"].append({"name": "Tie", "from_bus": "B0", "to_bus": "Yard", "reactance": 0})
    both["contingencies"] = [ln["name"] for ln in both["lines"][:-1] if first["security"] == "n-1"]
    together = solve(ENGINE, both | {"contingencies": both["contingencies"] or None})
    apart = [bid for given in (first, second) for bid in solve(ENGINE, given).bids]
    for field in ("awarded_mw", "clearing_price"):
        found, expected = ([getattr(bid, field) for bid in each] for each in (together.bids, apart))
        assert found == pytest.approx(expected, abs=1e-5)


def test_a_line_that_feels_no_loss_is_listed_once_with_its_whole_price():
    ring = [{"name": a + b, "from_bus": a, "to_bus": b} for a, b in ("AB", "BC", "CA", "CD")]
    lines = [line | {"reactance": 0.1, "capacity_mw": 500} for line in ring]
    lines[-1]["capacity_mw"] = 50
    bids = [{"name": "Far", "source": "A", "sink": "D", "mw": 80, "price": 8}]
    given = ENGINE.read_input({"lines": lines, "bids": bids, "security": "n-1"})
    tables = {table.name: table for table in ENGINE.tables(given, ENGINE.solve(given))}
    assert list(tables["binding_lines"].rows()) == [["CD", "forward", 4, pytest.approx(8)]]


def test_the_rent_of_any_dispatch_covers_the_rights_awarded():
    tight = 0
    for seed in range(60):
        given, random = random_auction(seed) | {"held": []}, np.random.default_rng(seed)
        buses = sorted({line[end] for line in given["lines"] for end in ("from_bus", "to_bus")})
        system = {
            "lines": given["lines"],
            "generators": [
                {"name": bus, "bus": bus, "max_mw": 400, "cost": random.uniform(5, 90)}
                for bus in buses
            ],
            "loads": [
                {"name": bus, "bus": bus, "demand_mw": random.uniform(1, 200, 3).tolist()}
                for bus in buses
            ],
        }
        spot = solve(nodal.ENGINE, {"system": system, "security": given["security"]})
        prices = [{"bus": bus.name, "price": bus.price} for bus in spot.buses]
        result = solve(
            ENGINE, given | {"spot_prices": prices, "congestion_rent": spot.congestion_rent}
        )
        assert result.revenue_surplus >= -1e-6 * max(spot.congestion_rent, 1)
        assert result.payout_ratio == pytest.approx(1)
        tight += result.target_payout > 0.9 * spot.congestion_rent > 0
    assert tight


SPOILT = {
    "limits": (lambda r: r.bids[1], "awarded_mw"),
    "priced_limits_are_reached": (lambda r: r.constraints[0], "flow_mw"),
    "prices_follow_limits": (lambda r: r.buses[0], "price"),
    "everyone_is_content": (lambda r: r.bids[0], "clearing_price"),
    "money_balance": (lambda r: r, "auction_revenue"),
    "settlement": (lambda r: r.bids[0], "payout"),
}


@pytest.mark.parametrize("name", SPOILT)
def test_each_check_can_fail(name):
    *_, given, result = solved_example(ENGINE.name, "secure_ring")
    assert [check.name for check in result.checks] == list(SPOILT)
    spoilt, (part, field) = result.model_copy(deep=True), SPOILT[name]
    setattr(part(spoilt), field, getattr(part(spoilt), field) + 50)
    assert name in [check.name for check in ENGINE.check(given, spoilt) if not check.passed]
