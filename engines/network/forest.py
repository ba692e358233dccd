"""Coordinates for a network in which bus ties and very short lines lose no precision.

A line's flow is its stiffness (MW per radian) times the angle across it. Across a very stiff line
that angle is lost in the rounding of the angles at its ends. So the stiff lines are spanned by a
forest, stiffest first, and each bus has a step: its angle less its parent's, or at a root the angle
itself. The angle across any line is a sum of steps, none of them over a weaker line than itself.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.cluster.hierarchy import DisjointSet

from engines.base.fields import Floats

Integers = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Forest:
    # The stiff lines in the forest, and the bus under each.
    branches: Integers
    children: Integers
    # The other stiff lines. Each is the weakest of the loop that it closes.
    closing: Integers
    # By bus. A root's is the ground, which is numbered after the buses and is its own.
    parent: Integers
    # Lines by buses: the steps that add up to the angle across each line.
    paths: Any

    @classmethod
    def of(cls, buses: int, from_bus: Integers, to_bus: Integers, stiff: Integers) -> Self:
        """`stiff` lists lines, stiffest first. Each tree's root is the first of its buses."""
        starts, ends = from_bus[stiff].tolist(), to_bus[stiff].tolist()
        joined = DisjointSet(starts + ends)
        around: dict[int, list[tuple[int, int]]] = {bus: [] for bus in sorted(joined)}
        for line, start, end in zip(stiff.tolist(), starts, ends, strict=True):
            if joined.merge(start, end):
                around[start].append((end, line))
                around[end].append((start, line))
        parent, depth = np.full(buses + 1, buses), np.append(np.ones(buses, np.intp), 0)
        above: dict[int, int] = {}
        for root in around:
            tree = [] if root in above else [root]
            for bus in tree:
                for child, line in around[bus]:
                    if child != parent[bus]:
                        above[child], parent[child], depth[child] = line, bus, depth[bus] + 1
                        tree.append(child)
        children, branches = np.array([[*above], [*above.values()]], np.intp)
        paths = _paths(from_bus, to_bus, parent, depth)
        return cls(branches, children, np.setdiff1d(stiff, branches), parent, paths)

    def angles(self, steps: Floats) -> Floats:
        """Add up each bus's steps from the ground, twice as many with each pass."""
        ground = len(self.parent) - 1
        total, above = np.hstack([steps, np.zeros((len(steps), 1))]), self.parent
        while (above != ground).any():
            total, above = total + total[:, above], above[above]
        return total[:, :ground]

    def steps(self) -> Any:
        """Buses by lines: the step that a radian across each branch makes."""
        sign = self.paths[self.branches][:, self.children].diagonal()
        return sparse.csr_array((sign, (self.children, self.branches)), self.paths.shape[::-1])

    def loops(self) -> Any:
        """Lines by lines: each line less the branches between its ends. A branch's row is 0."""
        return sparse.eye_array(self.paths.shape[0], format="csr") - self.paths @ self.steps()


def _paths(from_bus: Integers, to_bus: Integers, parent: Integers, depth: Integers) -> Any:
    """Climb from both ends of every line, the deeper end first, until they meet."""
    lines, starts, ends = np.arange(len(from_bus)), from_bus, to_bus
    entries = [np.zeros((3, 0), np.intp)]
    while len(lines):
        forward = depth[starts] >= depth[ends]
        entries.append(np.array([2 * forward - 1, lines, np.where(forward, starts, ends)]))
        starts = np.where(forward, parent[starts], starts)
        ends = np.where(forward, ends, parent[ends])
        apart = starts != ends
        lines, starts, ends = lines[apart], starts[apart], ends[apart]
    sign, line, bus = np.hstack(entries)
    return sparse.csr_array((sign.astype(float), (line, bus)), (len(from_bus), len(parent) - 1))
