"""The loss of one circuit: which losses split a network, and where the others send their flow."""

from collections.abc import Iterator, Sequence

import numpy as np

from engines.base.errors import InfeasibleError
from engines.base.fields import Floats
from engines.network.grid import Flags, Grid, Integers

_NUMBERS_AT_ONCE = 200_000
# A line that takes less than this share of a lost flow does not feel the loss.
_UNFELT = 1e-10


def in_batches(indices: Integers, width: int) -> Iterator[Integers]:
    """Runs of `indices`, short enough that `width` numbers for each stay in the cache."""
    step = max(1, _NUMBERS_AT_ONCE // max(width, 1))
    return (indices[first : first + step] for first in range(0, len(indices), step))


def splitting_lines(grid: Grid) -> Flags:
    """The single circuits that lie on no loop."""
    ends = list(zip(grid.from_bus.tolist(), grid.to_bus.tolist(), strict=True))
    neighbours: list[list[tuple[int, int]]] = [[] for _ in grid.buses]
    for line, (start, end) in enumerate(ends):
        neighbours[start].append((end, line))
        neighbours[end].append((start, line))
    # Each bus's depth in a spanning forest, and the bus and line above it.
    order = grid.references.tolist()
    tree = {root: (0, root, -1) for root in order}
    for bus in order:
        for other, line in neighbours[bus]:
            if other not in tree:
                tree[other] = (tree[bus][0] + 1, bus, line)
                order.append(other)
    in_tree = np.isin(np.arange(len(ends)), [line for _, _, line in tree.values()])
    splits: Flags = in_tree & (grid.circuits == 1)
    # Every other line closes a loop with the tree's path between its ends.
    for closing in np.flatnonzero(~in_tree).tolist():
        start, end = ends[closing]
        while start != end:
            if tree[start][0] < tree[end][0]:
                start, end = end, start
            _, start, line = tree[start]
            splits[line] = False
    return splits


def outage_factors(grid: Grid, names: Sequence[str], losses: Integers | None = None) -> Floats:
    """The share of each line's flow (column) that its loss of a circuit adds to each line (row).

    For the line itself it is what it would carry if all its circuits were as loaded as those
    that are left, so that every row is held against the rating of all its circuits.
    With `losses`, none of which may split the network, there are columns for those alone.
    """
    count = len(grid.circuits)
    if losses is None:
        losses, columns = np.arange(count), np.flatnonzero(~splitting_lines(grid))
    else:
        columns = np.arange(len(losses))
    factors = np.zeros((count, len(losses)))
    for batch in in_batches(columns, count):
        lost = losses[batch]
        moved, own = grid.detours(lost), (np.arange(len(lost)), lost)
        detour = grid.circuits[lost] - 1 - moved[own]
        if (cancels := np.abs(detour) <= 1e-12 * np.abs(moved).max(axis=1)).any():
            raise InfeasibleError(
                f"After the loss of line {names[lost[np.argmax(cancels)]]!r} the reactances "
                "around a loop cancel, so no flow is defined: check the negative ones"
            )
        moved[own] = (moved[own] + 1) * (grid.circuits[lost] > 1)
        moved /= detour[:, None]
        factors[:, batch] = np.where(np.abs(moved) > _UNFELT, moved, 0).T
    return factors
