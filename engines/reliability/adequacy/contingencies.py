"""The outages of a few circuits that are worth trying one by one."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, islice
from typing import NamedTuple

from engines.base.fields import Floats
from engines.network.grid import Grid

_MOST_LINES_AT_A_BUS = 4


class Contingency(NamedTuple):
    # Pairs of a line and how many of its circuits are out.
    lost: tuple[tuple[int, int], ...]
    # A bus whose units are out as well.
    idle_bus: int | None = None


def contingencies(
    grid: Grid, unavailability: Floats, plant_buses: set[int], most: int
) -> tuple[list[Contingency], int]:
    """At most so many, and how many of the first rank did not fit.

    The first rank is the loss of one, two or all circuits of a line, of all the lines at a bus,
    and of two lines that part the network; each also without the units at one of its ends. Then
    come the other pairs of circuits.
    """
    circuits, rate = grid.circuits.tolist(), unavailability.tolist()
    ends = list(zip(grid.from_bus.tolist(), grid.to_bus.tolist(), strict=True))
    failing = [line for line in range(len(rate)) if 0 < rate[line] < 1]

    def rarity(case: Contingency) -> float:
        odds = (math.comb(circuits[line], out) * rate[line] ** out for line, out in case.lost)
        return -math.prod(odds) * (1 if case.idle_bus is None else 0.01)

    losses: list[tuple[tuple[int, int], ...]] = [
        ((line, out),)
        for line in failing
        for out in sorted({1, min(2, circuits[line]), circuits[line]})
    ]
    live = {line: ends[line] for line in range(len(rate)) if rate[line] < 1}
    for cut in _cuts(live, set(failing), most):
        losses.append(tuple((line, circuits[line]) for line in cut))
    first = [Contingency((), bus) for bus in (None, *sorted(plant_buses))]
    for lost in dict.fromkeys(losses):
        near = plant_buses.intersection(bus for line, _ in lost for bus in ends[line])
        first += [Contingency(lost, bus) for bus in (None, *sorted(near))]
    first.sort(key=rarity)

    likeliest = sorted(failing, key=lambda line: -circuits[line] * rate[line])
    pairs = (
        Contingency(((min(line, other), 1), (max(line, other), 1)))
        for rank, line in enumerate(likeliest)
        for other in likeliest[:rank]
    )
    return list(dict.fromkeys([*first, *islice(pairs, most)]))[:most], max(0, len(first) - most)


def _cuts(
    ends: dict[int, tuple[int, int]], failing: set[int], most: int
) -> Iterator[tuple[int, ...]]:
    """Lines that can all fail, and whose loss together parts the network."""
    at_bus: defaultdict[int, list[int]] = defaultdict(list)
    for line, pair in ends.items():
        for bus in pair:
            at_bus[bus].append(line)
    for lines in at_bus.values():
        if len(lines) <= _MOST_LINES_AT_A_BUS and failing.issuperset(lines):
            yield tuple(lines)
    in_series: defaultdict[int, list[int]] = defaultdict(list)
    for line, loops in sorted(_loops(ends, at_bus).items()):
        if loops and line in failing:
            in_series[loops].append(line)
    for lines in in_series.values():
        yield from islice(combinations(lines, 2), most)


def _loops(ends: dict[int, tuple[int, int]], at_bus: dict[int, list[int]]) -> dict[int, int]:
    """A bit for each independent loop that a line is in. Two lines with the same bits are a cut."""
    reached_by: dict[int, int | None] = {}
    for root in at_bus:
        queue = [] if root in reached_by else [root]
        reached_by.setdefault(root, None)
        for bus in queue:
            for line in at_bus[bus]:
                if (far := sum(ends[line]) - bus) not in reached_by:
                    reached_by[far] = line
                    queue.append(far)
    # Each line outside that tree closes a loop, which returns through the tree.
    closing = sorted(ends.keys() - set(reached_by.values()))
    loops = {line: 1 << bit for bit, line in enumerate(closing)}
    for bus, inward in reversed(reached_by.items()):
        if inward is not None:
            loops[inward] = 0
            for line in at_bus[bus]:
                loops[inward] ^= loops[line] if line != inward else 0
    return loops
