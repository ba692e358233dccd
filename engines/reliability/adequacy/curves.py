"""The load shed at every level of demand, from dispatches at a few of them.

In one state of the system, the least shed is the value of a linear program whose bounds are linear
in demand. So it is convex and piecewise linear: it lies under every chord and over every tangent,
and where the two meet it is known without solving. With phase shifters it need not be monotone,
and is convex on either side of the demand under which they are set to neutral.
"""

from dataclasses import dataclass
from itertools import count
from typing import NamedTuple, Self

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Flags, Integers
from engines.reliability.adequacy.demand import Levels
from engines.reliability.adequacy.system import States, System

# A tangent that passes this near a knot, as a share of demand, is the curve.
_STRAIGHT = 1e-10
# After so many rounds gaps are halved, which bounds the work whatever the tangents say.
_GUIDED_ROUNDS = 12


class Faced(NamedTuple):
    """What some scenarios lose over all the periods."""

    # Rows of the periods lost, the daily peaks lost and the MW shed in all, by scenario.
    totals: Floats
    # The scenarios that shed, and for each a level drawn in proportion to the energy shed there.
    losing: Integers
    level: Integers
    # With x the loss at a level and w a weight: the rise in Σ w x, Σ w² x and Σ w² x² at each.
    steps: Floats
    neutral_scenarios: int
    periods_drawn: bool = False


def face_curves(
    system: System, states: States, weights: Floats, levels: Levels, random: np.random.Generator
) -> Faced:
    """Where only the total demand varies."""
    knots = trace(system, states, levels)
    losses, edges = Losses.of(knots, levels), len(levels.mw) + 1
    by_run = losses.within(levels.periods_under), losses.within(levels.peaks_under)
    totals = [np.bincount(losses.scenario, x, len(weights)) for x in (*by_run, losses.summed_mw())]
    plain, squared = (
        np.bincount(losses.start, each, edges) - np.bincount(losses.stop, each, edges)
        for each in (weights[losses.scenario], weights[losses.scenario] ** 2)
    )
    steps, neutral = np.array([plain, squared, squared], float), knots.scenario[knots.neutral]
    return Faced(np.array(totals, float), *losses.draw_levels(random), steps, len(set(neutral)))


@dataclass(frozen=True)
class Knots:
    """The levels at which scenarios were dispatched, sorted by scenario and then by level."""

    scenario: Integers
    level: Integers
    shed_mw: Floats
    slope: Floats
    neutral: Flags

    def joined(self, other: "Knots") -> "Knots":
        columns = zip(vars(self).values(), vars(other).values(), strict=True)
        both = [np.append(ours, theirs) for ours, theirs in columns]
        order = np.lexsort((both[1], both[0]))
        return Knots(*(column[order] for column in both))


def trace(system: System, states: States, levels: Levels) -> Knots:
    """Knots between which each scenario's curve is straight. Under its first it sheds nothing."""

    def solved(scenario: Integers, level: Integers) -> Knots:
        return Knots(scenario, level, *system.shed(states.take(scenario), levels.mw[level]))

    everyone = np.arange(len(states.circuits))
    knots = solved(everyone, np.full_like(everyone, len(levels.mw) - 1))
    # Unless some flow is forced, a dispatch that meets the peak can be scaled down to any less.
    forced = system.grid.shift_radians.any() or system.conditions.forces_flow
    doubtful = everyone if forced else np.flatnonzero(knots.shed_mw)
    if len(levels.mw) == 1 or not len(doubtful):
        return knots
    knots = knots.joined(solved(doubtful, np.zeros_like(doubtful)))
    for rounds in count():
        if not len(gaps := _open_gaps(knots, levels)):
            break
        middle = (knots.level[gaps] + knots.level[gaps + 1]) // 2
        probe = _at_kink(knots, levels, gaps, middle) if rounds < _GUIDED_ROUNDS else middle
        knots = knots.joined(solved(knots.scenario[gaps], probe))
    return knots


def _open_gaps(knots: Knots, levels: Levels) -> Integers:
    """The knots between which and the next the curve is not yet known."""
    low = np.flatnonzero((np.diff(knots.scenario) == 0) & (np.diff(knots.level) > 1))
    high = low + 1
    top_mw = levels.mw[knots.level[high]]
    width_mw = top_mw - levels.mw[knots.level[low]]
    rise_mw = knots.shed_mw[high] - knots.shed_mw[low]
    bend_mw = np.abs(rise_mw - knots.slope[[low, high]] * width_mw).min(axis=0)
    loses = knots.shed_mw[[low, high]] > 0
    known = ~loses.any(axis=0) | (loses.all(axis=0) & (bend_mw <= _STRAIGHT * top_mw))
    return np.asarray(low[~known | (knots.neutral[low] != knots.neutral[high])])


def _at_kink(knots: Knots, levels: Levels, low: Integers, otherwise: Integers) -> Integers:
    """The level inside each gap that is nearest over the crossing of its ends' tangents."""
    high = low + 1
    intercept_mw = knots.shed_mw - knots.slope * levels.mw[knots.level]
    turn = knots.slope[high] - knots.slope[low]
    crossing_mw = (intercept_mw[low] - intercept_mw[high]) / np.maximum(turn, 1e-12)
    kink = np.searchsorted(levels.mw, crossing_mw).clip(knots.level[low] + 1, knots.level[high] - 1)
    return np.where(knots.neutral[low] == knots.neutral[high], kink, otherwise)


@dataclass(frozen=True)
class Losses:
    """Runs of levels, from `start` up to but not including `stop`, in which a scenario sheds."""

    levels: Levels
    scenario: Integers
    start: Integers
    stop: Integers
    # At `start`, and per MW of demand from there.
    shed_mw: Floats
    slope: Floats

    @classmethod
    def of(cls, knots: Knots, levels: Levels) -> Self:
        here = np.flatnonzero(knots.shed_mw)
        following = here + (knots.level[here] < len(levels.mw) - 1)
        start, stop = knots.level[here], np.maximum(knots.level[following], knots.level[here] + 1)
        rise_mw = knots.shed_mw[following] - knots.shed_mw[here]
        width_mw = levels.mw[knots.level[following]] - levels.mw[start]
        slope = np.divide(rise_mw, width_mw, out=np.zeros(len(here)), where=stop > start + 1)
        return cls(levels, knots.scenario[here], start, stop, knots.shed_mw[here], slope)

    def within(self, under: Integers | Floats, stop: Integers | None = None) -> Floats:
        """Each run's part of a running total over the levels."""
        return np.asarray(under[self.stop if stop is None else stop] - under[self.start], float)

    def summed_mw(self, stop: Integers | None = None) -> Floats:
        """The MW shed, added up over each run's periods."""
        periods = self.within(self.levels.periods_under, stop)
        above_mw = self.within(self.levels.mw_under, stop) - periods * self.levels.mw[self.start]
        return periods * self.shed_mw + self.slope * above_mw

    def draw_levels(self, random: np.random.Generator) -> tuple[Integers, Integers]:
        """The scenarios that shed, and a level for each, in proportion to the energy shed there."""
        summed_mw = self.summed_mw()
        target_mw = random.random(len(summed_mw)) * summed_mw
        low, high = self.start, self.stop
        while (high - low > 1).any():
            middle = (low + high) // 2
            beyond = self.summed_mw(middle) <= target_mw
            low, high = np.where(beyond, middle, low), np.where(beyond, high, middle)
        # Each run wins a race of exponential times in proportion to its rate.
        race = np.lexsort((random.exponential(size=len(low)) / summed_mw, self.scenario))
        scenarios, winners = np.unique(self.scenario[race], return_index=True)
        return scenarios, low[race[winners]]
