"""The arrays that the compiled code works on. It allocates none itself."""

import heapq
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engines.base.fields import Floats
from engines.network.grid import Flags, Grid, Integers
from engines.network.scenarios import Batch

# Unsigned, which spares every look-up numba's test for an index that counts from the end.
Indices = NDArray[np.uint32]

_MOST_MESHES = 300_000
_MOST_TABLEAU_CELLS = 2_000_000


def indices(values: ArrayLike) -> Indices:
    return np.array(values, np.uint32)


def floats(values: Floats, *shape: int) -> Floats:
    """Compiled code checks no bounds and takes one memory layout, so both are settled here."""
    return np.require(values, np.float64, ["C", "W", "E"]).reshape(shape)


class Scenarios(NamedTuple):
    """A `Batch`."""

    column_bus: Indices
    size_mw: Floats
    costs: Floats
    load_mw: Floats
    circuits: Integers

    @classmethod
    def of(cls, grid: Grid, batch: Batch) -> Self:
        count, columns, buses = len(batch), len(batch.column_bus), len(grid.buses)
        return cls(
            indices(np.arange(buses)[batch.column_bus]),
            floats(batch.size_mw, count, columns),
            floats(batch.costs, len(batch.costs), count, columns),
            floats(batch.load_mw, count, buses),
            np.require(batch.circuits, np.intp, ["C", "W", "E"]).reshape(count, len(grid.circuits)),
        )


class Answers(NamedTuple):
    """A `Dispatch`."""

    solved: Flags
    column_mw: Floats
    price: Floats
    flow_mw: Floats
    angle_radians: Floats


class Lines(NamedTuple):
    """A `Grid`."""

    from_bus: Indices
    to_bus: Indices
    mw_per_radian: Floats
    shift_radians: Floats
    capacity_mw: Floats
    stiff: Indices = indices([])
    # What a miss of each line's flow law counts for. A stiff line's is judged as an angle.
    weight: Floats = np.zeros(0)
    any_negative: bool = True
    any_shift: bool = True

    @classmethod
    def of(cls, grid: Grid) -> Self:
        figures = (grid.mw_per_radian, grid.shift_radians, grid.capacity_mw)
        weight = np.ones(len(grid.circuits))
        weight[grid.stiff] = grid.typical_mw_per_radian / np.abs(grid.mw_per_radian[grid.stiff])
        stiffness, shift, capacity = (floats(figure, len(grid.circuits)) for figure in figures)
        negative, shifted = bool((stiffness < 0).any()), bool(shift.any())
        starts, ends, stiff = map(indices, (grid.from_bus, grid.to_bus, grid.stiff))
        return cls(starts, ends, stiffness, shift, capacity, stiff, weight, negative, shifted)

    @classmethod
    def with_loop_shifts(cls, grid: Grid) -> Self:
        """The same flows, with no shift on a stiff line unless it drives flow round a loop."""
        grid.require_finite_flows()
        shift = floats(grid.loop_shift_radians, len(grid.circuits))
        return cls.of(grid)._replace(shift_radians=shift)


class Elimination(NamedTuple):
    """An order in which to eliminate buses, which serves whatever circuits are out.

    A link joins a bus to a neighbour that goes later. Eliminating a bus replaces each pair of its
    links by a link between their far ends: a star becomes a mesh.
    """

    order: Indices
    # Where the links and the meshes of each step of `order` start.
    first_link: Indices
    first_mesh: Indices
    near_bus: Indices  # links
    far_bus: Indices  # links
    meshes: Indices  # each is two links of a star, and the link that they add to
    line_link: Indices  # lines


@lru_cache(maxsize=8)
def plan_elimination(grid: Grid) -> Elimination | None:
    """None if the network is so tightly meshed that its factors are too dense."""
    ends = list(zip(grid.from_bus.tolist(), grid.to_bus.tolist(), strict=True))
    stars = _stars(len(grid.buses), ends, set(grid.references.tolist()))
    if stars is None:
        return None
    links = [(bus, far) for bus, star in stars.items() for far in star]
    link = {pair: at for at, (near, far) in enumerate(links) for pair in ((near, far), (far, near))}
    meshes = [
        (link[bus, one], link[bus, other], link[one, other])
        for bus, star in stars.items()
        for one, other in combinations(star, 2)
    ]
    degrees = np.array([0, *map(len, stars.values())])
    return Elimination(
        order=indices(list(stars)),
        first_link=indices(degrees.cumsum()),
        first_mesh=indices((degrees * (degrees - 1) // 2).cumsum()),
        near_bus=indices([near for near, _ in links]),
        far_bus=indices([far for _, far in links]),
        meshes=indices(meshes).reshape(-1, 3),
        line_link=indices([link[pair] for pair in ends]),
    )


def _stars(buses: int, ends: list[tuple[int, int]], last: set[int]) -> dict[int, list[int]] | None:
    """Each bus with its neighbours when it goes. The one with the fewest goes first."""
    around: list[set[int]] = [set() for _ in range(buses)]
    for one, other in ends:
        around[one].add(other)
        around[other].add(one)
    queue = sorted((bus in last, len(around[bus]), bus) for bus in range(buses))
    stars: dict[int, list[int]] = {}
    meshes = 0
    while queue:
        _, degree, bus = heapq.heappop(queue)
        if bus in stars or degree != len(around[bus]):
            continue
        meshes += degree * (degree - 1) // 2
        if meshes > _MOST_MESHES:
            return None
        stars[bus] = sorted(around[bus])
        for far in stars[bus]:
            around[far] |= around[bus]
            around[far] -= {far, bus}
            heapq.heappush(queue, (far in last, len(around[far]), far))
    return stars


class Network(NamedTuple):
    """The network of the scenario in hand, factorised, and its latest power flow."""

    stiffness: Floats  # lines: MW per radian of all circuits in service
    limit_mw: Floats  # lines
    share: Floats  # links: how much of an injection at the near bus passes to the far one
    radians_per_mw: Floats  # buses
    root: Indices  # buses: the last of its island to be eliminated, whose angle is 0
    injection_mw: Floats  # buses
    angle: Floats  # buses
    flow_mw: Floats  # lines
    spare: Floats  # buses
    spare_too: Floats  # buses
    # Used only where there are stiff lines.
    across: Floats = np.zeros(0)  # links: the near bus's angle less the far one's
    toll: Floats = np.zeros(0)  # links: stiffness × toll, until it is spread; 0 between uses

    @classmethod
    def blank(cls, plan: Elimination) -> Self:
        buses, lines = len(plan.order), len(plan.line_link)
        return cls(
            stiffness=np.zeros(lines),
            limit_mw=np.zeros(lines),
            share=np.zeros(len(plan.far_bus)),
            radians_per_mw=np.zeros(buses),
            root=np.zeros(buses, np.uint32),
            injection_mw=np.zeros(buses),
            angle=np.zeros(buses),
            flow_mw=np.zeros(lines),
            spare=np.zeros(buses),
            spare_too=np.zeros(buses),
            across=np.zeros(len(plan.far_bus)),
            toll=np.zeros(len(plan.far_bus)),
        )


class Tableau(NamedTuple):
    """The simplex method's state.

    The variables are the columns, then the flows of the lines being watched. Columns at one bus
    act alike, so coefficients are kept by site: the buses, then one site for each such flow.
    There is a row for each island and each watched line, which says that

        value[basic[row]] + Σ rows[row, site[v]] × value[v], over non-basic v, is constant.
    """

    rows: Floats  # rows × sites
    basic: Indices  # rows
    watched: Indices  # the line of each flow
    price: Floats  # priorities × sites: a variable's reduced cost is its cost less this
    price_scale: Floats  # priorities: what a tie is measured against
    cost: Floats  # priorities × variables
    site: Indices  # variables, as are the rest
    lower: Floats
    upper: Floats
    value: Floats
    # The step to the other bound: up from the lower, down from the upper, 0 if basic.
    room: Floats
    # The ratio test's lists of variables, and its figures for each.
    candidates: Indices
    passed: Indices
    ratio: Floats
    relief: Floats

    @classmethod
    def blank(cls, scenarios: Scenarios) -> Self:
        priorities, _, columns = scenarios.costs.shape
        buses, lines = scenarios.load_mw.shape[1], scenarios.circuits.shape[1]
        sites, variables = buses + lines, columns + lines
        rows = max(1, min(sites, _MOST_TABLEAU_CELLS // sites))
        return cls(
            rows=np.empty((rows, sites)),
            basic=np.zeros(rows, np.uint32),
            watched=np.zeros(lines, np.uint32),
            price=np.zeros((priorities, sites)),
            price_scale=np.zeros(priorities),
            cost=np.zeros((priorities, variables)),
            site=indices(np.append(scenarios.column_bus, np.arange(buses, sites))),
            lower=np.zeros(variables),
            upper=np.zeros(variables),
            value=np.zeros(variables),
            room=np.zeros(variables),
            candidates=np.zeros(variables + 1, np.uint32),
            passed=np.zeros(variables + 1, np.uint32),
            ratio=np.zeros(variables),
            relief=np.zeros(variables),
        )
