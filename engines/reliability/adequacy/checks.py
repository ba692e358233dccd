"""A study's result held against its input, by plain sums over what it shows."""

from math import fsum

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.base.results import Check
from engines.reliability.adequacy.results import AdequacyResult
from engines.reliability.adequacy.schema import AdequacyInput
from engines.reliability.outage_rows import check_rows
from engines.reliability.second_opinion import agrees_with_highs


def check(given: AdequacyInput, result: AdequacyResult) -> list[Check]:
    checks = check_rows(given.units, result.outage_table, result.error_bound_mw)
    checks.append(_indices_add_up(given, result))
    if result.sample:
        return [
            *checks,
            *_of_buses(result),
            Check.of("dispatch", result.sample.dispatch_miss, 1, 1e-6),
            *agrees_with_highs(result.sample.solver_disagreement),
        ]
    checks.append(_periods_follow_table(given, result))
    if result.bounds:
        means = np.array([getattr(result, name).mean for name, _ in result.bounds])
        low, high = np.transpose([bracket for _, bracket in result.bounds])
        checks.append(Check.of("indices_within_bounds", _outside(means, low, high), means))
    return checks


def _indices_add_up(given: AdequacyInput, result: AdequacyResult) -> Check:
    days = given.days(len(given.demand_mw)).tolist()
    periods = zip(days, given.demand_mw, result.loss_probability, strict=True)
    at_peak = {day: chance for day, _, chance in sorted(periods)}
    sums = [fsum(result.loss_probability) * given.period_hours, fsum(at_peak.values())]
    stated = [result.lole_hours.mean, result.lole_days.mean]
    if result.expected_unserved_mw is not None:
        sums.append(fsum(result.expected_unserved_mw) * given.period_hours)
        stated.append(result.eens_mwh.mean)
    return Check.of("indices_add_up", np.subtract(stated, sums), sums)


def _periods_follow_table(given: AdequacyInput, result: AdequacyResult) -> Check:
    """Exactly, but for the one band of a thinned table that a demand may fall inside."""
    rows, demand_mw = result.outage_table[::-1], np.array(given.demand_mw)
    lowest_mw, highest_mw = np.transpose([(row.lowest_mw, row.highest_mw) for row in rows])
    chance = np.cumsum([0.0] + [row.probability for row in rows])
    supplied_mw = np.cumsum([0.0] + [row.probability * row.available_mw for row in rows])
    surely = np.searchsorted(highest_mw, demand_mw * (1 - ROUNDING))
    maybe = np.searchsorted(lowest_mw, demand_mw * (1 - ROUNDING))
    least_mw = demand_mw * chance[surely] - supplied_mw[surely]
    most_mw = least_mw + (chance[maybe] - chance[surely]) * (demand_mw - lowest_mw[maybe - 1])
    misses = [
        _outside(np.array(result.loss_probability), chance[surely], chance[maybe]),
        _outside(np.array(result.expected_unserved_mw), least_mw, most_mw),
    ]
    return Check.of(
        "periods_follow_table", misses, [np.ones_like(chance[maybe]), demand_mw * chance[maybe]]
    )


def _of_buses(result: AdequacyResult) -> list[Check]:
    unserved = np.array([bus.eens_mwh.mean for bus in result.buses])
    demand = np.array([bus.demand_mwh for bus in result.buses])
    ceiling = np.where(demand > 0, demand.sum(), 0.0)
    return [
        Check.of("buses_add_up", unserved.sum() - result.eens_mwh.mean, result.eens_mwh.mean),
        # A bus's own figure is right only on average, so a small sample may exceed its demand.
        Check.of("unserved_within_demand", _outside(unserved, 0 * demand, ceiling), ceiling),
    ]


def _outside(values: Floats, low: Floats, high: Floats) -> Floats:
    return np.maximum(np.maximum(low - values, values - high), 0)
