"""What the schedule costs, who is paid for it, and the bound that each window claims."""

from typing import Any

import numpy as np

from engines.base.fields import Floats
from engines.base.results import Check
from engines.network.nodal.market import window
from engines.network.nodal.outcome import Totals
from engines.network.unit_commitment.checks.generators import UNSEEN_MW
from engines.network.unit_commitment.checks.record import Record, figures, seconds
from engines.system.costs import capacity_mw

_CHORDS = 10
_TOLERANCE = 1e-7


def money_checks(record: Record) -> list[Check]:
    result, hours, generators = record.result, record.given.period_hours, record.result.generators
    start_cost, totals = _start_cost(record), Totals.of(record.market, record.series)
    cost = _hourly_cost(record) * record.on * hours + start_cost
    for_energy = record.price[:, record.market.generator_bus] * record.output_mw * hours
    revenue = for_energy + np.array(result.reserve_price)[:, None] * record.reserve_mw * hours
    firsts = [periods.start for periods, _ in record.windows]
    make_whole = np.maximum(np.add.reduceat(cost - revenue, firsts), 0)
    for_stores = (
        record.price[:, record.store_bus] * (record.discharge_mw - record.charge_mw) * hours
    )
    turnover = (np.abs(cost) + np.abs(revenue)).sum(axis=0)
    lost, paid = figures(generators, "lost_opportunity_cost"), totals.load_payment.sum() * hours
    traded = np.abs(for_energy).sum() + np.abs(for_stores).sum()
    return [
        _agree(
            "cost",
            (figures(generators, "starts"), record.starts.sum(axis=0), 1),
            (figures(generators, "start_cost"), start_cost.sum(axis=0), 1),
            (figures(generators, "cost"), cost.sum(axis=0), np.abs(cost).sum(axis=0)),
            (result.start_cost, start_cost.sum(), 1),
            (result.total_cost, cost.sum(), np.abs(cost).sum()),
        ),
        _agree(
            "settlement",
            (figures(generators, "revenue"), revenue.sum(axis=0), turnover),
            (figures(generators, "profit"), (revenue - cost).sum(axis=0), turnover),
            (figures(generators, "make_whole"), make_whole.sum(axis=0), turnover),
            (result.make_whole, make_whole.sum(), turnover.sum()),
            (figures(result.storage, "profit"), for_stores.sum(axis=0), traded),
        ),
        _agree(
            "lost_opportunity",
            (lost, np.maximum(lost, 0), turnover),
            (result.lost_opportunity_cost, lost.sum(), 1),
        ),
        _agree(
            "payments",
            (result.payments.pay_as_bid, cost.sum(), turnover.sum()),
            (result.payments.single_buyer, cost.sum() + _for_capacity(record), turnover.sum()),
            (result.payments.pool, revenue.sum() + make_whole.sum(), turnover.sum()),
        ),
        _agree(
            "money_balance",
            (result.load_payment, paid, traded),
            (result.congestion_rent, paid - for_energy.sum() - for_stores.sum(), traded),
        ),
        _totals(record, totals),
        _objective(record, cost),
        _bound(record),
    ]


def _agree(name: str, *claims: tuple[Any, Any, Any]) -> Check:
    """Each claim is what is stated, what it should be, and the size of the terms that make it."""
    stated, expected, size = np.hstack(
        [np.reshape(np.broadcast_arrays(*c), (3, -1)) for c in claims]
    )
    return Check.of(name, stated - expected, np.maximum(np.abs(expected), size), _TOLERANCE)


def _hourly_cost(record: Record) -> Floats:
    steps, output_mw = record.market.steps, record.output_mw
    areas = (steps.covered_mw(output_mw) - steps.covered_mw(0 * output_mw)) * steps.price
    cost = np.zeros(output_mw.shape) + figures(record.generators, "fixed_cost")
    np.add.at(cost.T, steps.generator, areas.T)
    for at, generator in enumerate(record.generators):
        if generator.cost_slope:
            limits_mw = np.min(generator.min_mw), np.max(generator.max_mw or 0.0)
            ends_mw = np.linspace(limits_mw[0], max(limits_mw), _CHORDS + 1)
            cost[:, at] += np.interp(
                output_mw[:, at], ends_mw, generator.cost_slope * ends_mw**2 / 2
            )
    return cost


def _start_cost(record: Record) -> Floats:
    cost = np.zeros(record.on.shape) + figures(record.generators, "start_cost", 0)
    for at, generator in enumerate(record.generators):
        for place, entry in enumerate(generator.start_costs or ()):
            reached = record.lasted_seconds[:, at] >= seconds(entry.hours_off)
            cost[reached | (place == 0), at] = entry.cost
    return cost * record.starts


def _for_capacity(record: Record) -> float:
    monthly = sum(
        g.capacity_price_per_mw_month * window([capacity_mw(g)], record.market.periods).sum()
        for g in record.generators
        if g.capacity_price_per_mw_month
    )
    return float(monthly * record.given.period_hours / record.given.hours_per_month)


def _totals(record: Record, totals: Totals) -> Check:
    result, hours = record.result, record.given.period_hours
    unused_mw = np.maximum(record.market.max_mw - record.output_mw, 0).sum(axis=0)
    curtailed_mw = unused_mw * figures(record.generators, "renewable")
    sums = [
        (figures(result.generators, "energy_mwh"), totals.dispatch_mw),
        (figures(result.generators, "curtailed_mwh", 0), curtailed_mw),
        (figures(result.storage, "charged_mwh"), record.charge_mw.sum(axis=0)),
        (figures(result.storage, "discharged_mwh"), record.discharge_mw.sum(axis=0)),
        (figures(result.lines, "congestion_rent"), totals.rent),
        (figures(result.links, "congestion_rent"), totals.link_rent),
        (figures(result.buses, "unserved_mwh"), totals.unserved_mw),
        (result.unserved_mwh, totals.unserved_mw.sum()),
        (result.served_mwh, totals.served_mw.sum()),
    ]
    return _agree("totals", *((stated, hourly * hours, 1) for stated, hourly in sums))


def _objective(record: Record, cost: Floats) -> Check:
    """The study's, and that of each window that was kept whole."""
    given, result = record.given, record.result
    penalty = given.voll * record.series.unserved_mw.sum(axis=1)
    penalty += given.shortfall_price * np.array(result.reserve_shortfall_mw)
    spent = cost.sum(axis=1) + penalty * given.period_hours
    # The solver's objective counts the slivers of shedding and shortfall that a result leaves out.
    slivers = UNSEEN_MW * max(given.voll, given.shortfall_price) * given.period_hours
    size = np.abs(cost).sum(axis=1) + slivers / _TOLERANCE
    whole = [
        (stated.objective, spent[periods].sum(), size[periods].sum())
        for stated, (periods, kept) in zip(result.windows, record.windows, strict=True)
        if len(periods) == kept
    ]
    return _agree("objective", (result.objective, spent.sum(), np.abs(cost).sum()), *whole)


def _bound(record: Record) -> Check:
    result, windows = record.result, record.result.windows
    objective, bound, gap = (figures(windows, f) for f in ("objective", "lower_bound", "gap"))
    stated = result.lower_bound, result.gap
    expected = (bound[0], gap[0]) if len(windows) == 1 else (None, None)
    return _agree(
        "bound",
        (bound, np.minimum(bound, objective), 1),
        (gap, (objective - bound) / np.maximum(np.abs(objective), 1), 1),
        (float(stated != expected), 0, 1),
    )
