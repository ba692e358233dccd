"""A study as rounds of parts: the scenarios, and then the same ones again to find each credit."""

import math
from collections.abc import Sequence
from functools import reduce

from engines.base.stages import Message
from engines.reliability.adequacy.chronology import credit
from engines.reliability.adequacy.chronology.credit import Differences, Search
from engines.reliability.adequacy.chronology.fleet import Fleet
from engines.reliability.adequacy.chronology.layout import arrays_of, credited
from engines.reliability.adequacy.chronology.second_opinion import disagreement
from engines.reliability.adequacy.chronology.simulation import simulate
from engines.reliability.adequacy.chronology.sizing import part_size
from engines.reliability.adequacy.chronology.tally import Tally
from engines.reliability.adequacy.schema import AdequacyInput

_PARTS_PER_ROUND = 16
# A target is first tested on this many scenarios, and never met by fewer losses than this.
_FIRST_LOOK, _FEWEST_LOSSES = 1_000, 100
# The share of the time that the first pass takes, where there are credits to find.
_FIRST_PASS = 0.05


class Passes(Message):
    """What one part found, or all the rounds so far."""

    tally: Tally | None = None
    searches: tuple[Search, ...] = ()
    # Of the round of the search that is under way, and of the last that ended.
    differences: Differences | None = None
    without: Differences | None = None
    rounds_searched: int = 0

    def merge(self, part: "Passes") -> "Passes":
        field = "differences" if part.differences else "tally"
        ours, theirs = getattr(self, field), getattr(part, field)
        return self.model_copy(update={field: ours.merge(theirs) if ours else theirs})


def compute(given: AdequacyInput, so_far: Passes, first: int, count: int) -> Passes:
    fleet = Fleet.of(given)
    arrays = arrays_of(fleet)
    if so_far.searches:
        losses = simulate(
            arrays, first, count, credit.variants_for(credited(fleet), so_far.searches)
        )
        return Passes(differences=credit.differences(losses, given.period_hours, so_far.searches))
    losses = simulate(arrays, first, count)
    miss = None if first else disagreement(fleet, arrays, losses)
    return Passes(tally=Tally.of(losses, given.period_hours, miss))


def advance(
    given: AdequacyInput, so_far: Passes, parts: Sequence[Passes]
) -> tuple[Passes, list[range], float]:
    """All that is known, the scenarios of each next part (none at the end), and their progress."""
    so_far = reduce(Passes.merge, parts, so_far)
    drawn = so_far.tally.scenarios if so_far.tally else 0
    if not so_far.searches:
        if (wanted := _wanted(given, so_far.tally)) > drawn:
            ranges = _round(drawn, wanted, part_size(given))
            share = _FIRST_PASS if given.capacity_credit else 1
            return so_far, ranges, share * ranges[-1].stop / given.scenarios
        searches = credit.first_searches(len(given.capacity_credit))
        so_far = so_far.model_copy(update={"searches": tuple(searches)})
    if (found := so_far.differences) and found.energy.count == drawn:
        so_far = Passes(
            tally=so_far.tally,
            searches=tuple(credit.narrowed(so_far.searches, found)),
            without=found,
            rounds_searched=so_far.rounds_searched + 1,
        )
    if so_far.rounds_searched == credit.ROUNDS or not any(s.next_shares() for s in so_far.searches):
        return so_far, [], 1.0
    done = so_far.differences.energy.count if so_far.differences else 0
    ranges = _round(done, drawn, part_size(given, for_credit=True))
    searched = (so_far.rounds_searched + ranges[-1].stop / drawn) / credit.ROUNDS
    return so_far, ranges, _FIRST_PASS + (1 - _FIRST_PASS) * searched


def _round(first: int, stop: int, size: int) -> list[range]:
    stop = min(stop, first + size * _PARTS_PER_ROUND)
    return [range(start, min(start + size, stop)) for start in range(first, stop, size)]


def _wanted(given: AdequacyInput, tally: Tally | None) -> int:
    """How many scenarios there should be after the next round."""
    if (target := given.target_relative_error) is None:
        return given.scenarios
    if tally is None or tally.scenarios < _FIRST_LOOK or not given.is_random:
        return min(_FIRST_LOOK, given.scenarios)
    short = max((tally.relative_error / target) ** 2, _FEWEST_LOSSES / max(tally.loss_scenarios, 1))
    growth = 1.0 if short <= 1 else min(1.1 * short, 4)
    return min(math.ceil(tally.scenarios * growth), given.scenarios)
