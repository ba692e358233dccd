"""The equilibrium conditions of each side, recomputed from input and result alone."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from engines.base.fields import ROUNDING, Floats
from engines.base.results import Check
from engines.conjectural.schema import Firm, FirmResult, Retailer, RetailerResult, SolvedCurve


def worst_of(*checks: Check) -> list[Check]:
    """One check for each name: the one with the greatest residual."""
    worst: dict[str, Check] = {}
    for check in checks:
        worst[check.name] = max(worst.get(check.name, check), check, key=lambda c: c.residual)
    return list(worst.values())


def adds_up(name: str, total: float, parts: Sequence[float]) -> Check:
    return Check.of(name, total - math.fsum(parts), math.fsum(map(abs, parts)))


def _reason_to_move(gain: Floats, mw: Floats, low: Floats, high: Floats) -> Floats:
    """The gain per MW of the best move that the limits allow.

    Conjectured profit is concave, so if no small move gains, no move does.
    """
    rounding = ROUNDING * np.abs(mw).sum()
    up = np.where(mw < high - rounding, gain, 0.0)
    down = np.where(mw > low + rounding, -gain, 0.0)
    return np.maximum(np.maximum(up, down), 0.0)


def _limit(max_mw: float | None) -> float:
    return math.inf if max_mw is None else max_mw


def check_firms(
    firms: Sequence[Firm],
    carbon_price: float,
    results: Sequence[FirmResult],
    demand: SolvedCurve,
    price: float,
    quantity_mw: float,
) -> list[Check]:
    owner = np.repeat(np.arange(len(firms)), [len(firm.resources) for firm in firms])
    cost, cost_slope, fixed_cost, low, high, rate = np.array(
        [
            (r.cost, r.cost_slope, r.fixed_cost, r.min_mw, _limit(r.max_mw), r.emission_rate)
            for firm in firms
            for r in firm.resources
        ]
    ).T
    mw, rent, emissions = np.array(
        [(r.output_mw, r.capacity_rent, r.emissions) for firm in results for r in firm.resources]
    ).T
    output_mw, profit, reported_cost, lerner = np.array(
        [(f.output_mw, f.profit, f.marginal_cost, f.lerner_index or 0.0) for f in results]
    ).T
    margin = demand.slope * (1 + np.array([firm.cv for firm in firms])) * output_mw
    gain = price - margin[owner] - (cost + carbon_price * rate + cost_slope * mw)
    cost_size = np.abs(cost) + np.abs(carbon_price * rate) + cost_slope * mw
    level = max(abs(price), abs(demand.intercept), np.max(cost_size[mw > low], initial=0.0))
    # A steep cost magnifies the last digits of its share of the firm's output.
    size = np.maximum(level, margin[owner] + cost_size + 1e-6 * cost_slope * output_mw[owner])
    spent = fixed_cost + (cost + carbon_price * rate + cost_slope * mw / 2) * mw
    turnover = np.bincount(owner, fixed_cost + (abs(price) + cost_size) * mw)
    return worst_of(
        adds_up("energy_balance", quantity_mw, output_mw.tolist()),
        Check.of("energy_balance", np.bincount(owner, mw) - output_mw, output_mw),
        Check.of("money_balance", price * output_mw - np.bincount(owner, spent) - profit, turnover),
        Check.of("limits", mw - np.clip(mw, low, high), mw),
        Check.of("price_on_demand", demand.intercept - demand.slope * quantity_mw - price, level),
        Check.of("no_firm_gains", _reason_to_move(gain, mw, low, high), size),
        Check.of("margins", price - margin - reported_cost, np.maximum(level, margin)),
        Check.of("margins", lerner - (margin / price if price > 0 else 0.0), lerner),
        Check.of("margins", rent - np.maximum(gain, 0.0), size),
        *_last_mw(results, owner, cost + carbon_price * rate + cost_slope * mw, low, price),
        Check.of("emissions", emissions - rate * mw, emissions),
    )


def _last_mw(
    results: Sequence[FirmResult],
    owner: NDArray[np.intp],
    cost: Floats,
    min_mw: Floats,
    price: float,
) -> list[Check]:
    """`cost` is each resource's marginal cost at its output. A null must be due, and no other."""
    mw = np.array([r.output_mw for firm in results for r in firm.resources])
    rounding = ROUNDING * np.array([firm.output_mw for firm in results])[owner]
    chosen, running = np.full(len(results), np.nan), np.full(len(results), np.nan)
    for dearest, counts in ((chosen, mw > min_mw + rounding), (running, mw > rounding)):
        np.fmax.at(dearest, owner[counts], cost[counts])
    last_cost: Floats = np.where(np.isnan(chosen), running, chosen)
    due = np.array([last_cost, (price - last_cost) / (price if price > 0 else np.nan)])
    found = np.array([(f.last_mw_cost, f.last_mw_lerner_index) for f in results], float).T
    return [
        Check.of("margins", np.nan_to_num(found - due), np.nan_to_num(due)),
        Check.of("margins", (np.isnan(found) != np.isnan(due)).astype(float)),
    ]


def check_retailers(
    retailers: Sequence[Retailer],
    results: Sequence[RetailerResult],
    supply: SolvedCurve,
    price: float,
    quantity_mw: float,
) -> list[Check]:
    retail_price, cv, fixed_cost, high = np.array(
        [(r.retail_price, r.cv, r.fixed_cost, _limit(r.max_mw)) for r in retailers]
    ).T
    mw, profit = np.array([(r.purchase_mw, r.profit) for r in results]).T
    gain = retail_price - price - supply.slope * (1 + cv) * mw
    level = max(abs(price), abs(supply.intercept), np.max(abs(retail_price[mw > 0]), initial=0.0))
    turnover = (np.abs(retail_price) + abs(price)) * mw + fixed_cost
    return [
        adds_up("energy_balance", quantity_mw, mw.tolist()),
        Check.of("money_balance", (retail_price - price) * mw - fixed_cost - profit, turnover),
        Check.of("limits", mw - np.clip(mw, 0.0, high), mw),
        Check.of("price_on_supply", supply.intercept + supply.slope * quantity_mw - price, level),
        Check.of("no_retailer_gains", _reason_to_move(gain, mw, np.zeros_like(mw), high), level),
    ]
