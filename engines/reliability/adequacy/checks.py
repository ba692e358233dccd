"""A study's result held against its input, by plain sums over what it shows."""

from math import fsum

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.base.results import Check
from engines.reliability.adequacy.chronology import checks as through_time
from engines.reliability.adequacy.demand import SAME_DEMAND
from engines.reliability.adequacy.model import Problem
from engines.reliability.adequacy.results import AdequacyResult
from engines.reliability.adequacy.schema import AdequacyInput
from engines.reliability.outage_rows import OutageRow, check_rows
from engines.reliability.second_opinion import agrees_with_highs


def check(given: AdequacyInput, result: AdequacyResult) -> list[Check]:
    if given.chronological:
        return through_time.check(given, result)
    given = Problem.of(given)
    checks = check_rows(given.tabled, result.outage_table or [], result.error_bound_mw)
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
    peak_mw = dict(sorted(zip(days, given.demand_mw, strict=True)))
    at_peak: dict[int, float] = {}
    for day, mw, chance in zip(days, given.demand_mw, result.loss_probability, strict=True):
        if mw >= peak_mw[day] - SAME_DEMAND * abs(peak_mw[day]):
            at_peak.setdefault(day, chance)
    sums = [fsum(result.loss_probability) * given.period_hours, fsum(at_peak.values())]
    stated = [result.lole_hours.mean, result.lole_days.mean]
    if result.expected_unserved_mw is not None:
        sums.append(fsum(result.expected_unserved_mw) * given.period_hours)
        stated.append(result.eens_mwh.mean)
    excess = np.subtract(stated, sums)
    # Drawn periods can put a probability over 1, which is shown as 1. The indices stay unbiased.
    if result.sample and result.sample.periods_drawn and 1 in result.loss_probability:
        excess = excess.clip(max=0)
    return Check.of("indices_add_up", excess, sums)


def _periods_follow_table(given: Problem, result: AdequacyResult) -> Check:
    """Exactly, but for the one band of a thinned table that a demand may fall inside.

    Units that both vary and fail are in the table at their greatest. The risk then lies between
    the table's, and the table's with all that they lack of that taken off in every state.
    """
    demand_mw, rows = np.array(given.demand_mw), result.outage_table or []
    slack_mw = len(given.units) * result.rounding_step_mw if given.uncertain else 0
    low = high = _from_rows(rows, demand_mw, given.firm_mw + slack_mw)
    if given.uncertain:
        lacking_mw = given.derated_mw().sum(axis=0)
        # The table's sums are rounded differently from the periods' own.
        slack_mw += 1e-12 * rows[0].highest_mw
        high = _from_rows(rows, demand_mw, given.firm_mw - lacking_mw - slack_mw)
    if given.uncertain and result.bounds:
        least, most = (each.sum(axis=1) * given.period_hours for each in (low[0], high[1]))
        stated = np.transpose([result.bounds.lole_hours, result.bounds.eens_mwh])
        apart = np.maximum(np.maximum(least - stated[1], stated[0] - most), 0)
        return Check.of("periods_follow_table", apart, most)
    stated = np.array([result.loss_probability, result.expected_unserved_mw])
    scale = [np.ones_like(demand_mw), demand_mw * high[1, 0]]
    return Check.of("periods_follow_table", _outside(stated, low[0], high[1]), scale)


def _from_rows(rows: list[OutageRow], demand_mw: Floats, beside_mw: Floats) -> Floats:
    """The least and the most that they allow, of the loss probability and the shortfall."""
    rows, net_mw = rows[::-1], demand_mw - beside_mw
    lowest_mw, highest_mw = np.transpose([(row.lowest_mw, row.highest_mw) for row in rows])
    chance = np.cumsum([0.0] + [row.probability for row in rows])
    supplied_mw = np.cumsum([0.0] + [row.probability * row.available_mw for row in rows])
    surely = np.searchsorted(highest_mw, demand_mw * (1 - ROUNDING) - beside_mw)
    maybe = np.searchsorted(lowest_mw, demand_mw * (1 - ROUNDING) - beside_mw)
    least_mw = net_mw * chance[surely] - supplied_mw[surely]
    most_mw = least_mw + (chance[maybe] - chance[surely]) * (net_mw - lowest_mw[maybe - 1])
    return np.array([[chance[surely], least_mw], [chance[maybe], most_mw]])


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
