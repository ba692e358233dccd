"""A `market_coupling` input in ASSUME's complex clearing, on HiGHS and one thread.

It has no exclusive groups, and one capacity for a link. Timed: its `clear`, which builds and solves
its model, drops the blocks that lose, and repeats. Writing its order book is not timed.
The part spent in HiGHS is also counted apart.
"""

import contextlib
import tempfile
import time
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any
from unittest.mock import patch

import highspy
import pandas as pd
from dateutil import rrule

# Importing it writes a log file in the working folder.
with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
    from assume.common.market_objects import MarketConfig, MarketProduct, Product
    from assume.markets.clearing_algorithms.complex_clearing import (
        ComplexClearingRole,
        market_clearing_opt,
    )

_MIDNIGHT = datetime(2030, 1, 1, tzinfo=UTC)
# Its volumes are positive for a seller.
_SIGN = {"sell": 1, "buy": -1}


@dataclass(frozen=True)
class Clearing:
    seconds: float
    highs_seconds: float
    welfare: float


def _exchange(market: dict[str, Any], period: timedelta) -> ComplexClearingRole:
    lines = pd.DataFrame(
        {"bus0": link["from_zone"], "bus1": link["to_zone"], "s_nom": link["capacity_mw"]}
        for link in market["links"]
    )
    grid = {"buses": pd.DataFrame(index=market["zones"]), "lines": lines}
    config = MarketConfig(
        opening_hours=rrule.rrule(rrule.DAILY, _MIDNIGHT, until=_MIDNIGHT + timedelta(days=2)),
        market_products=[MarketProduct(period, market["periods"], timedelta())],
        additional_fields=["bid_type", "node", "min_acceptance_ratio", "parent_bid_id"],
        param_dict={"grid_data": grid, "solver": "appsi_highs"},
    )
    exchange = ComplexClearingRole(config)
    exchange.solver_options |= {"threads": 1}
    return exchange


def _order_book(market: dict[str, Any], products: list[Product]) -> list[dict[str, Any]]:
    def bid(order: dict[str, Any], first: int, last: int) -> dict[str, Any]:
        return {
            "node": order["zone"],
            "price": order["price"],
            "start_time": products[first - 1].start,
            "end_time": products[last - 1].end,
            "only_hours": None,
        }

    book = [
        bid(order, order["period"], order["period"])
        | {
            "bid_id": f"step {number}",
            "bid_type": "SB",
            "volume": _SIGN[order["side"]] * order["mw"],
            # 0 would mean the same, but cost it a binary variable and two rows for each step.
            "min_acceptance_ratio": None,
        }
        for number, order in enumerate(market["orders"])
    ]
    profiles: dict[str, dict[int, float]] = defaultdict(dict)
    for volume in market["block_volumes"]:
        profiles[volume["block"]][volume["period"]] = volume["mw"]
    for block in market["block_orders"]:
        profile, sign = profiles[block["name"]], _SIGN[block["side"]]
        book.append(
            bid(block, min(profile), max(profile))
            | {
                "bid_id": block["name"],
                "bid_type": "LB" if "parent" in block else "BB",
                "volume": {products[at - 1].start: sign * mw for at, mw in profile.items()},
                "min_acceptance_ratio": block.get("min_ratio", 1),
                "parent_bid_id": block.get("parent"),
            }
        )
    return book


def _solve_without_orphans(orders: list[dict[str, Any]], **options: Any) -> Any:
    """It drops a losing block's children but not theirs, and then fails on the missing parent."""
    while True:
        parents = {None, *(order["bid_id"] for order in orders)}
        kept = [order for order in orders if order.get("parent_bid_id") in parents]
        if len(kept) == len(orders):
            return market_clearing_opt(orders, **options)
        orders[:] = kept


def _accepted_mw(order: dict[str, Any]) -> float:
    accepted = order["accepted_volume"]
    return sum(accepted.values()) if isinstance(accepted, dict) else accepted


def clear(market: dict[str, Any]) -> Clearing:
    period = timedelta(hours=market["period_hours"])
    starts = (_MIDNIGHT + number * period for number in range(market["periods"]))
    products = [Product(start, start + period) for start in starts]
    exchange, book = _exchange(market, period), _order_book(market, products)
    run, highs_seconds = highspy.Highs.run, []

    def timed_run(highs: highspy.Highs) -> highspy.HighsStatus:
        started = time.process_time()
        status = run(highs)
        highs_seconds.append(time.process_time() - started)
        return status

    with (
        patch(f"{market_clearing_opt.__module__}.market_clearing_opt", _solve_without_orphans),
        patch.object(highspy.Highs, "run", timed_run),
    ):
        started = time.process_time()
        accepted, *_ = exchange.clear(book, products)
        seconds = time.process_time() - started
    cost_per_hour = sum(order["price"] * _accepted_mw(order) for order in accepted)
    return Clearing(seconds, sum(highs_seconds), -cost_per_hour * market["period_hours"])
