"""With one bus and no store, the outage table gives the means that a sample must come near.

Losses can be rare and heavy-tailed, so "near" rests on bounds that hold for any distribution.
A right sample breaks one less often than once in a million runs.
"""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np
from scipy.special import rel_entr

from engines.base.fields import Floats
from engines.base.results import Check, Estimate
from engines.reliability.adequacy.chronology.fleet import Fleet, Group
from engines.reliability.adequacy.chronology.plain import rounding_mw
from engines.reliability.adequacy.demand import peaks_of
from engines.reliability.adequacy.results import AdequacyResult
from engines.reliability.outage_table import OutageTable, outage_table_of, table_cost

# Of each of seven tests: three indices, each too high or too low, and the periods.
_RISK = 1e-7
# A run with a target may stop at any of its looks, which are fewer than this.
_LOOKS = 200
_STAKES = np.geomspace(1e-4, 0.9, 20)
_MOST_SECONDS, _MOST_CELLS = 0.2, 2_000_000
_ROUNDING = 1e-7


def agrees_with_table(fleet: Fleet, result: AdequacyResult) -> list[Check]:
    """No check where the table does not apply, is not exact, or would take too long."""
    if fleet.stores or len(fleet.buses) > 1 or (exact := _by_period(fleet)) is None:
        return []
    assert result.sample
    given, drawn, (chance, mw, squares) = fleet.given, result.sample.scenarios, exact
    limit = math.log((_LOOKS if given.target_relative_error else 1) / _RISK)
    at_peak, hours = np.zeros(len(chance)), given.period_hours
    at_peak[peaks_of(fleet.demand_mw, given.days(len(chance)))] = 1
    paces = [sum(g.outages.chances(hours)) for g in fleet.groups if 0 < g.outages.rate < 1]
    evidence = [_against_periods(np.array(result.loss_probability), chance, drawn)]
    for estimate, weight, first, second in (
        (result.lole_hours, hours, chance, chance),
        (result.lole_days, at_peak, chance, chance),
        (result.eens_mwh, hours, mw, squares),
    ):
        deviation = weight * np.sqrt(np.maximum(second - first**2, 0))
        variance = _most_variance(deviation, 1 - min(paces, default=1))
        evidence.append(_against_mean(estimate, float((weight * first).sum()), variance, drawn))
    return [Check.of("agrees_with_outage_table", np.maximum(np.array(evidence) - limit, 0), limit)]


def _against_periods(found: Floats, chance: Floats, drawn: int) -> float:
    """Minus the log of a bound on the chance of such a miss. Each count is binomial (Chernoff)."""
    near = found.clip(chance * (1 - _ROUNDING), chance * (1 + _ROUNDING) + 1e-30).clip(max=1)
    apart = rel_entr(found, near) + rel_entr(1 - found, 1 - near)
    return float(drawn * apart.max() - math.log(2 * len(chance)))


def _against_mean(found: Estimate, mean: float, variance: float, drawn: int) -> float:
    """The same for a total that is never negative, whose variance is at most that."""
    if not mean:
        return math.inf if found.mean else 0.0
    excess = found.mean / mean - 1
    if excess <= 0:
        # Maurer's bound on the lower tail.
        return drawn * excess**2 / (2 * (1 + variance / mean / mean))
    # Fan, Grama and Liu's, in which one huge loss widens the room as much as it adds.
    squares = drawn * (excess**2 + (drawn - 1) * (found.standard_error / mean) ** 2)
    gains = _STAKES * drawn * excess + (np.log1p(-_STAKES) + _STAKES) * squares
    return float(gains.max() - math.log(len(_STAKES)))


def _most_variance(deviation: Floats, memory: float) -> float:
    """Of a sum over periods. Two that are n apart have a correlation of at most memory ** n."""
    periods = len(deviation)
    size = 1 << (2 * periods).bit_length()
    products = np.fft.irfft(np.abs(np.fft.rfft(deviation, size)) ** 2)[:periods]
    return max(float(2 * (products * memory ** np.arange(periods)).sum() - products[0]), 0)


def _by_period(fleet: Fleet) -> Floats | None:
    """Rows of the chance of loss, the mean shortfall and its mean square."""
    net_mw, no_loss_mw = fleet.demand_mw, rounding_mw(fleet)
    steady, varying = [], []
    for group in fleet.groups:
        if len(group.capacity_mw) == 1:
            steady.append(group)
        elif 0 < group.outages.rate < 1:
            varying.append(group)
        else:
            net_mw = net_mw - group.capacity_mw * group.outages.count * (group.outages.rate < 1)
    states = math.prod(group.outages.count + 1 for group in varying)
    if states * len(net_mw) <= _MOST_CELLS:
        if not (tables := _tables(steady, [0])):
            return None
        left_mw, chances = reduce(_beside, varying, (net_mw[None], np.ones(1)))
        return np.asarray((_read(tables[0], left_mw, no_loss_mw) * chances[:, None]).sum(axis=1))
    # Otherwise each set of periods with the same capacities has a table of its own.
    capacities_mw = np.column_stack([group.capacity_mw for group in varying])
    _, firsts, season = np.unique(capacities_mw, axis=0, return_index=True, return_inverse=True)
    if not (tables := _tables(steady + varying, firsts.tolist())):
        return None
    found = np.empty((3, len(net_mw)))
    for at, table in enumerate(tables):
        found[:, season == at] = _read(table, net_mw[season == at], no_loss_mw[season == at])
    return found


def _beside(so_far: tuple[Floats, Floats], group: Group) -> tuple[Floats, Floats]:
    """States × periods of the load that is left, and each state's chance, with one more group."""
    (left_mw, chances), running = (
        so_far,
        outage_table_of([1], group.outages.rate, group.outages.count),
    )
    left_mw = left_mw[:, None] - running.available_mw[:, None] * group.capacity_mw
    return left_mw.reshape(-1, left_mw.shape[-1]), np.outer(chances, running.probability).ravel()


def _tables(groups: Sequence[Group], periods: list[int]) -> list[OutageTable]:
    """One for each of those periods, or none at all."""
    rates, counts = [g.outages.rate for g in groups], [g.outages.count for g in groups]
    tables, seconds = [], 0.0
    for period in periods:
        sizes = [group.capacity_mw[period % len(group.capacity_mw)] for group in groups]
        each = table_cost(sizes, rates, counts)[0] + 1e-4
        seconds += each
        if max(seconds, each * len(periods)) > _MOST_SECONDS:
            return []
        tables.append(outage_table_of(sizes, rates, counts))
    return [] if any(table.rounding_step_mw for table in tables) else tables


def _read(table: OutageTable, net_mw: Floats, no_loss_mw: Floats) -> Floats:
    short = np.searchsorted(table.available_mw, net_mw - no_loss_mw)
    chance, mw, squares = (
        np.append(0, (table.probability * table.available_mw**power).cumsum())[short]
        for power in range(3)
    )
    # The last term is more than rounding can take from the others.
    square = net_mw**2 * chance - 2 * net_mw * mw + squares + 1e-12 * squares
    return np.array([chance.clip(max=1), (net_mw * chance - mw).clip(min=0), square])
