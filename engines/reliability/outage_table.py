"""The capacity outage table: the probability of each level of available capacity."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engines.base.fields import ROUNDING, Floats
from engines.base.results import Notice
from engines.reliability.units import UnitGroup

# Less likely states are left out, which keeps the table of a large fleet short.
NEGLIGIBLE = 1e-40

_MOST_GRID_STATES = 1_000_000
_MOST_LISTED_STATES = 2**16
_MOST_LISTED_SUMS = 2_000_000
_ROUNDED_STATES = 2**15


@dataclass(frozen=True)
class OutageTable:
    # Ascending.
    available_mw: Floats
    probability: Floats
    # The grid that outages were rounded to; 0 when the table is exact.
    rounding_step_mw: float = 0.0
    # The most by which that rounding moves the expected shortfall, at any demand.
    error_bound_mw: float = 0.0

    @cached_property
    def _cumulative(self) -> Floats:
        return np.append(0.0, np.cumsum(self.probability)).clip(max=1.0)

    def probability_under(self, level_mw: ArrayLike) -> Floats:
        """P(available < level), with no allowance for rounding."""
        return np.asarray(self._cumulative[np.searchsorted(self.available_mw, level_mw)])

    @cached_property
    def _area_mw(self) -> Floats:
        """Under the distribution function: no term is negative, so nothing cancels."""
        return np.append(0.0, np.cumsum(self._cumulative[1:-1] * np.diff(self.available_mw)))

    def loss_probability(self, demand_mw: ArrayLike, beside_mw: Floats | float = 0.0) -> Floats:
        """P(available + beside < demand). A shortfall under 1e-9 of the demand is not a loss."""
        return self.probability_under(np.asarray(demand_mw, float) * (1 - ROUNDING) - beside_mw)

    def expected_shortfall_mw(
        self, demand_mw: ArrayLike, beside_mw: Floats | float = 0.0
    ) -> Floats:
        """E[max(0, demand − beside − available)], over the states that are a loss."""
        demand = np.asarray(demand_mw, float)
        short = np.searchsorted(self.available_mw, demand * (1 - ROUNDING) - beside_mw)
        last = np.maximum(short - 1, 0)
        over_mw = demand - beside_mw - self.available_mw[last]
        return np.asarray(self._area_mw[last] + self._cumulative[short] * over_mw)

    @property
    def warnings(self) -> list[Notice]:
        return rounding_warnings(self.rounding_step_mw, self.error_bound_mw)


def rounding_warnings(step_mw: float, error_bound_mw: float) -> list[Notice]:
    """What a result must say if it rests on a rounded table."""
    message = (
        "The unit sizes give too many states for an exact outage table, so outages were rounded "
        f"to a grid of {step_mw:.3g} MW, keeping their mean. That moves an expected shortfall by "
        f"at most {error_bound_mw:.3g} MW."
    )
    return [Notice(code="outage_table_rounded", message=message)] if step_mw else []


class _Group(NamedTuple):
    size_mw: float
    rate: float
    units: int


def outage_table(units: Sequence[UnitGroup], grid_points: int | None = None) -> OutageTable:
    """The table of a fleet. With no capacity it has the one state 0 MW."""
    return outage_table_of(*unit_arrays(units), grid_points)


def unit_arrays(units: Sequence[UnitGroup]) -> tuple[list[float], list[float], list[int]]:
    """Capacities, outage rates and counts, as `outage_table_of` and `table_cost` take them."""
    return (
        [group.capacity_mw for group in units],
        [group.forced_outage_rate for group in units],
        [group.count for group in units],
    )


def outage_table_of(
    capacity_mw: ArrayLike,
    forced_outage_rate: ArrayLike,
    count: ArrayLike = 1,
    grid_points: int | None = None,
) -> OutageTable:
    """The table of a fleet given as arrays with one value for each group of units.

    If it must be rounded, the grid has about `grid_points` or fewer.
    """
    firm_mw, groups = _fleet(capacity_mw, forced_outage_rate, count)
    if not groups:
        return OutageTable(np.array([firm_mw]), np.ones(1))
    span_mw, step = _likely_span_mw(groups), _common_step(groups)
    if span_mw <= _MOST_GRID_STATES * step:
        return _on_grid(firm_mw, groups, step, exact=True)
    step = Fraction(2) ** math.ceil(math.log2(span_mw / (grid_points or _ROUNDED_STATES)))
    return _listed(firm_mw, groups) or _on_grid(firm_mw, groups, step, exact=False)


def table_cost(
    capacity_mw: ArrayLike,
    forced_outage_rate: ArrayLike,
    count: ArrayLike = 1,
    grid_points: int | None = None,
) -> tuple[float, int]:
    """About how many seconds the table takes to build, and how many states it has."""
    _, groups = _fleet(capacity_mw, forced_outage_rate, count)
    if not groups:
        return 2e-5, 1
    outcomes = [min(group.units + 1, 30 + 14 * math.isqrt(group.units)) for group in groups]
    combinations = math.exp(min(sum(map(math.log, outcomes)), 50))
    states = _likely_span_mw(groups) / float(_common_step(groups)) + 1
    if states > _MOST_GRID_STATES:
        rounded = grid_points or _ROUNDED_STATES
        states = combinations if combinations <= _MOST_LISTED_STATES else rounded
    seconds = 5e-5 + 3e-5 * len(groups) + sum(outcomes) * (3e-6 + 8e-10 * states) + 1e-8 * states
    return seconds, round(min(states, combinations))


def _fleet(sizes: ArrayLike, rates: ArrayLike, counts: ArrayLike) -> tuple[float, list[_Group]]:
    """The capacity that never fails, and the rest in an order that the caller's cannot change."""
    alike: Counter[tuple[float, float]] = Counter()
    columns = (column.tolist() for column in np.broadcast_arrays(sizes, rates, counts))
    for size, rate, count in zip(*columns, strict=True):
        if size > 0 and count > 0 and rate < 1:
            alike[float(size), float(rate)] += int(count)
    groups = [_Group(size, rate, count) for (size, rate), count in sorted(alike.items())]
    firm_mw = math.fsum(group.size_mw * group.units for group in groups if group.rate == 0)
    return firm_mw, [group for group in groups if group.rate > 0]


def _common_step(groups: Sequence[_Group]) -> Fraction:
    """The greatest common divisor of the sizes, read as decimals without their float residue."""
    sizes = [Fraction(f"{group.size_mw:.14g}") for group in groups]
    return Fraction(
        math.gcd(*(size.numerator for size in sizes)),
        math.lcm(*(size.denominator for size in sizes)),
    )


def _likely_span_mw(groups: Sequence[_Group]) -> float:
    """The width of the range of outages that are not negligible, by Bernstein's inequality."""
    size, rate, count = np.array(groups).T
    mean_out, mean_in = (count * size) @ rate, (count * size) @ (1 - rate)
    variance = (count * size**2) @ (rate * (1 - rate))
    exponent = -math.log(NEGLIGIBLE)
    jump = exponent * size.max() / 3
    reach = jump + math.sqrt(jump**2 + 2 * exponent * variance)
    return float(min(mean_out, reach) + min(mean_in, reach))


def _units_out(group: _Group) -> tuple[Floats, Floats]:
    """The binomial distribution of how many of a group's units are out."""
    if group.units == 1:
        return np.array([0.0, 1.0]), np.array([1 - group.rate, group.rate])
    out = np.arange(group.units + 1.0)
    ratios = np.log(out[:0:-1] / out[1:] * (group.rate / (1 - group.rate)))
    logs = np.append(0.0, np.cumsum(ratios))
    weights = np.exp(logs - logs.max())
    kept = weights >= NEGLIGIBLE
    return out[kept], weights[kept] / weights.sum()


def _listed(firm_mw: float, groups: Sequence[_Group]) -> OutageTable | None:
    """Every distinct sum of unit sizes, or None if there are too many."""
    available, probability = np.array([firm_mw]), np.ones(1)
    for group in groups:
        out, weights = _units_out(group)
        if len(out) * len(available) > _MOST_LISTED_SUMS:
            return None
        sums = np.add.outer((group.units - out) * group.size_mw, available).ravel()
        order = np.argsort(sums, kind="stable")
        sums = sums[order]
        firsts = np.flatnonzero(np.append(True, np.diff(sums) > 1e-13 * sums[1:]))
        merged = np.add.reduceat(np.outer(weights, probability).ravel()[order], firsts)
        kept = merged >= NEGLIGIBLE
        available, probability = sums[firsts][kept], merged[kept]
        if len(available) > _MOST_LISTED_STATES:
            return None
    return OutageTable(available, probability)


def _on_grid(firm_mw: float, groups: Sequence[_Group], step: Fraction, exact: bool) -> OutageTable:
    """Convolve outages on a grid. One between two points is split so as to keep its mean.

    The split adds noise of mean zero, which moves E[max(0, x)] by at most half the noise's
    standard deviation. That is the error bound.
    """
    step_mw = float(step)
    probability, first, noise_variance, all_steps = np.ones(1), 0, 0.0, 0.0
    for group in groups:
        steps = round(group.size_mw / step_mw) if exact else group.size_mw / step_mw
        all_steps += steps * group.units
        out, weights = _units_out(group)
        upper_share, points = np.modf(out * steps)
        noise_variance += float(weights @ (upper_share * (1 - upper_share)))
        if not exact:
            points = np.append(points, points + 1)
            weights = np.append(weights * (1 - upper_share), weights * upper_share)
        probability, skipped = _convolve(probability, points - points[0], weights)
        first += int(points[0]) + skipped
    kept = np.flatnonzero(probability >= NEGLIGIBLE)[::-1]
    steps_left = np.maximum(all_steps - first - kept, 0.0)
    available = firm_mw + steps_left * float(step.numerator) / float(step.denominator)
    available, state = np.unique(available, return_inverse=True)
    return OutageTable(
        available,
        np.bincount(state, probability[kept]).astype(float),
        0.0 if exact else step_mw,
        step_mw * math.sqrt(noise_variance) / 2,
    )


def _convolve(probability: Floats, shifts: Floats, weights: Floats) -> tuple[Floats, int]:
    """The weighted sum of shifted copies, less its negligible ends, and where it now begins."""
    total = np.zeros(len(probability) + int(shifts.max()))
    for shift, weight in zip(shifts.astype(int).tolist(), weights.tolist(), strict=True):
        if weight:
            total[shift : shift + len(probability)] += weight * probability
    kept = total >= NEGLIGIBLE
    begin, end = int(kept.argmax()), len(kept) - int(kept[::-1].argmax())
    return total[begin:end], begin
