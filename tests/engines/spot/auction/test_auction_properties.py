"""Random markets against an oracle, and checks against tampered results."""

import random
from fractions import Fraction
from itertools import pairwise

import pytest

from engines.spot.auction import ENGINE, limits
from tests.support.auction import line, random_auction, steps
from tests.support.cases import solve


def exact_bids(bidders, period):
    """(price, slope, MW), with a size that nothing reaches in place of no limit."""

    def now(value):
        return Fraction(value[period] if isinstance(value, list) else value)

    for bidder in bidders:
        if "blocks" in bidder:
            yield from ((now(block["price"]), 0, now(block["mw"])) for block in bidder["blocks"])
        else:
            yield now(bidder["intercept"]), now(bidder["slope"]), bidder["max_mw"] or 10**6


def best_welfare(asks, bids, demand_mw):
    """By duality: the least, over all prices, of what price takers would gain. In fractions."""

    def gain(margin, slope, mw):
        taken = mw if margin >= slope * mw else margin / slope if margin > 0 else 0
        return taken * margin - slope * taken**2 / 2

    def dual(price):
        gains = [gain(price - start, *rest) for start, *rest in asks]
        gains += [gain(start - price, *rest) for start, *rest in bids]
        return sum(gains) - price * demand_mw

    kinks = {start + slope * end for start, slope, mw in asks for end in (0, mw)}
    kinks |= {start - slope * end for start, slope, mw in bids for end in (0, mw)}
    values = {price: dual(price) for price in kinks}
    for low, high in pairwise(sorted(kinks)):
        middle = (low + high) / 2
        if bend := values[low] + values[high] - 2 * dual(middle):
            vertex = middle + (high - low) * (values[low] - values[high]) / (4 * bend)
            vertex = min(max(vertex, low), high)
            values[vertex] = dual(vertex)
    best = min(values.values())
    return best, min(price for price, value in values.items() if value == best)


@pytest.mark.parametrize("seed", range(60))
def test_welfare_and_price_are_those_of_an_exact_optimum(seed):
    given = random_auction(seed, periods=1, minimums=False)
    given |= {"price_cap": None, "price_floor": None, "local_generation_mw": 0, "period_hours": 1}
    given["suppliers"].append(steps("Last resort", (1000, 500)))
    given["buyers"].append(line("Sure", 90, 1, max_mw=30))
    result = solve(ENGINE, given)
    asks, bids = (list(exact_bids(given[side], 0)) for side in ("suppliers", "buyers"))
    welfare, price = best_welfare(asks, bids, given["demand_mw"][0])
    surplus = result.supplier_surplus + result.buyer_surplus + result.exchange_surplus
    assert surplus - result.demand_payment == pytest.approx(float(welfare), abs=1e-7)
    assert result.price == pytest.approx([float(price) if result.volume_mw[0] else None], abs=1e-9)


@pytest.mark.parametrize("seed", range(50))
def test_books_balance_and_neither_order_nor_batches_change_anything(seed, monkeypatch):
    given = random_auction(seed) | {"price_cap": 100, "price_floor": -10}
    given |= {"limits": "enforce" if seed % 4 else "exclude", "local_generation_price": 7}
    result = solve(ENGINE, given)
    sold, bought = (sum(b.energy_mwh for b in side) for side in (result.suppliers, result.buyers))
    served = sum(given["demand_mw"]) - sum(result.unserved_mw) - sum(result.local_generation_mw)
    assert sold == pytest.approx(bought + served * given["period_hours"])
    paid_out = result.total_revenue + result.local_generation_payment + result.exchange_surplus
    assert result.total_payment == pytest.approx(paid_out)

    for side in ("suppliers", "buyers"):
        random.Random(seed).shuffle(given[side])
    monkeypatch.setattr(limits, "_BATCH_BIDS", 30)
    shuffled = solve(ENGINE, given)
    for side in ("suppliers", "buyers"):
        assert [b.name for b in getattr(shuffled, side)] == [b["name"] for b in given[side]]
        getattr(shuffled, side).sort(key=lambda bidder: bidder.name)
    assert shuffled.model_dump(exclude={"checks"}) == result.model_dump(exclude={"checks"})


TAMPERINGS = {
    "price_rules": lambda result: {"price": [None]},
    "energy_balance": lambda result: {"volume_mw": [101]},
    "money_balance": lambda result: {"total_payment": result.total_payment + 1},
    "payment_rule": lambda result: {"total_revenue": result.total_revenue + 1},
    "bids_respected": lambda result: {"price_range": [[10, 31]]},
    "lowest_price": lambda result: {"price": [20], "price_range": [[20, 30]]},
    "greatest_volume": lambda result: {"volume_mw": [0], "price": [None], "price_range": [None]},
    "no_idle_supplier": lambda result: {
        "unserved_mw": [50],
        "suppliers": [
            result.suppliers[0],
            result.suppliers[1].model_copy(update={"status": ["dropped"]}),
        ],
    },
    "limits": lambda result: {
        "suppliers": [
            result.suppliers[0].model_copy(update={"quantity_mw": [201]}),
            result.suppliers[1],
        ]
    },
}


@pytest.mark.parametrize("name", TAMPERINGS)
def test_each_check_fails_on_a_tampered_result(name):
    given = ENGINE.input_model.model_validate(
        {
            "suppliers": [steps("A", (100, 10), (100, 30)), line("B", 90, min_mw=20)],
            "buyers": [steps("X", (40, 50))],
            "demand_mw": [60],
        }
    )
    result = ENGINE.solve(given)
    assert {check.name for check in result.checks} == set(TAMPERINGS)
    tampered = result.model_copy(update=TAMPERINGS[name](result))
    assert name in {check.name for check in ENGINE.check(given, tampered) if not check.passed}
