"""Which parts add up to a total, when each gives nothing or anything within a range of its own.

The totals that the first parts can give are a set of ranges, which each further part extends.
Ranges that overlap merge, so the set stays small unless the parts are rigid and unlike in size.
That is the subset-sum problem, for which no fast method is known: there the set is thinned.
"""

from dataclasses import dataclass, replace

import numpy as np

from engines.base.fields import Floats

# The ranges kept over all the parts, which bounds both time and memory.
_MOST_RANGES = 4_000_000
_FEWEST_PER_PART = 16
# Among many parts, this many on each side of the marginal one are searched first.
_NEAR_MARGIN = 150

# Low ends and high ends, both ascending.
_Ranges = tuple[Floats, Floats]


@dataclass(frozen=True)
class Total:
    mw: float
    parts: list[int]
    # False if a thinned set may have lost a total that is nearer.
    is_proven: bool


def nearest_total(low_mw: Floats, high_mw: Floats, wanted_mw: float, play_mw: float) -> Total:
    """The greatest total up to `wanted_mw`, doing without the later parts wherever possible.

    Parts that take away have negative ranges, come last, and are used only to reach `wanted_mw`
    itself: no buyer is served while fixed demand is not. A miss within `play_mw` is no miss.
    """
    adding = np.count_nonzero(low_mw >= 0)
    if adding <= _NEAR_MARGIN:
        return _search(low_mw, high_mw, wanted_mw, play_mw)
    margin = int(high_mw[:adding].cumsum().searchsorted(wanted_mw))
    first = max(margin - _NEAR_MARGIN, 0)
    near = slice(first, min(margin + _NEAR_MARGIN, adding))
    taken = low_mw[:first].sum(), high_mw[:first].sum()
    local = _search(low_mw[near], high_mw[near], wanted_mw, play_mw, taken)
    local = replace(local, parts=[*range(first), *(first + part for part in local.parts)])
    if local.mw >= wanted_mw - play_mw:
        return local
    whole = _search(low_mw, high_mw, wanted_mw, play_mw)
    return whole if whole.mw >= local.mw - play_mw else replace(local, is_proven=False)


def _search(
    low_mw: Floats,
    high_mw: Floats,
    wanted_mw: float,
    play_mw: float,
    taken: tuple[float, float] = (0.0, 0.0),
) -> Total:
    """`taken` is the range of the parts that are in for certain."""
    # From each part on, the most that can still be taken away.
    relief_mw = np.append(np.maximum(-low_mw, 0)[::-1].cumsum()[::-1], 0)
    reached: list[_Ranges] = [(np.array(taken[:1]), np.array(taken[1:]))]
    budget, is_whole = _MOST_RANGES, True
    for part, (low, high) in enumerate(zip(low_mw, high_mw, strict=True)):
        ceiling_mw = wanted_mw + play_mw + relief_mw[part + 1]
        lows, highs = _extended(reached[-1], low, high, ceiling_mw, play_mw / len(low_mw))
        most = max(budget // (len(low_mw) - part), _FEWEST_PER_PART)
        if len(lows) > most:
            kept = np.linspace(0, len(lows) - 1, most).round().astype(int)
            lows, highs, is_whole = lows[kept], highs[kept], False
        budget -= len(lows)
        reached.append((lows, highs))
        if _meets(reached[-1], wanted_mw - play_mw, wanted_mw + play_mw):
            break
    else:
        del reached[np.count_nonzero(low_mw >= 0) + 1 :]

    lows, highs = reached[-1]
    last = lows.searchsorted(wanted_mw + play_mw, "right") - 1
    total_mw = float(np.clip(wanted_mw, lows[last], highs[last]))
    parts, least_mw, most_mw = [], total_mw - play_mw, total_mw + play_mw
    for part in reversed(range(len(reached) - 1)):
        if not _meets(reached[part], least_mw, most_mw):
            parts.append(part)
            least_mw, most_mw = least_mw - high_mw[part], most_mw - low_mw[part]
    return Total(total_mw, parts, is_whole or total_mw >= wanted_mw - play_mw)


def _extended(
    ranges: _Ranges, low_mw: float, high_mw: float, ceiling_mw: float, gap_mw: float
) -> _Ranges:
    """The totals with and without one more part. Gaps as narrow as `gap_mw` are closed."""
    lows = np.concatenate([ranges[0], ranges[0] + low_mw])
    highs = np.concatenate([ranges[1], ranges[1] + high_mw])
    order = lows.argsort(kind="stable")[: np.count_nonzero(lows <= ceiling_mw)]
    lows, highs = lows[order], np.maximum.accumulate(highs[order])
    apart = np.concatenate([[True], lows[1:] > highs[:-1] + gap_mw, [True]])
    return lows[apart[:-1]], highs[apart[1:]]


def _meets(ranges: _Ranges, least_mw: float, most_mw: float) -> bool:
    lows, highs = ranges
    first = highs.searchsorted(least_mw)
    return bool(first < len(lows) and lows[first] <= most_mw)
