"""The whole program of a window: units, stores, links, shedding, reserve and the network."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Flags, Integers
from engines.network.unit_commitment.program.free import add_free
from engines.network.unit_commitment.program.held import Held, Sale, add_held
from engines.network.unit_commitment.program.lines import Lines
from engines.network.unit_commitment.program.stores import add_stores
from engines.network.unit_commitment.window import Window, by_name
from engines.programs.matrix import Matrix, values_at
from engines.programs.solver import Solver

Groups = Sequence[Sequence[int]]


class Model:
    """The units of `groups` are free. Every other is held to its row of `on`.

    Reserve is held by one row a period: all output and reserve cover the load and the
    requirement. That form shows HiGHS the knapsack that it cuts best.
    """

    def __init__(self, window: Window, lines: Lines, groups: Groups, on: Flags) -> None:
        self.window, self.lines, self.groups = window, lines, groups
        self.matrix = matrix = Matrix()
        load_mw, reserve_mw = window.market.net_load_mw, window.reserve_mw
        self._bus_order = by_name(window.market.grid.buses)
        self._bus_place = np.argsort(self._bus_order)
        self.energy = matrix.rows(*[load_mw.T[self._bus_order]] * 2)[self._bus_place]
        total_mw = load_mw[:, self._bus_order].sum(axis=1)
        self.capacity = matrix.rows(total_mw + reserve_mw, np.inf, reserve_mw > 0)
        price = window.given.shortfall_price * window.hours
        matrix.add(self.capacity, matrix.columns(price, 0, np.inf, reserve_mw > 0))

        free = [add_free(matrix, window.units[g[0]], len(g), self._sale(g[0])) for g in groups]
        # Groups × periods.
        self.on = np.array([switches.on for switches in free], np.intp).reshape(-1, window.periods)
        others = sorted(set(range(len(window.units))).difference(*groups))
        self.held: dict[int, Held] = {
            at: add_held(matrix, window.units[at], on[at], self._sale(at)) for at in others
        }
        self.stores = add_stores(matrix, window, self.energy, self.capacity)
        self.shed = self._add_shedding()
        self.links = self._add_links()
        self.exports = self._add_exports()
        self.limit_rows: Integers = np.zeros(0, np.intp)
        self.solver: Solver

    def load(self, cost: Floats | None = None, **options: Any) -> Solver:
        self.solver = Solver(self.matrix, cost, **options)
        self.add_known_limits()
        return self.solver

    def solve(self) -> bool:
        """Until no flow passes a limit. False means infeasible."""
        self.add_known_limits()
        while self.solver.solve():
            if not self.add_limits_passed_by(self.solver.values):
                return True
        return False

    def add_limits_passed_by(self, values: Floats) -> bool:
        self.lines.learn(self.export_mw(values))
        return self.add_known_limits()

    def add_known_limits(self) -> bool:
        rows = self.lines.add_rows(self.solver, self.exports, len(self.limit_rows))
        self.limit_rows = np.append(self.limit_rows, rows)
        return bool(len(rows))

    def export_mw(self, values: Floats) -> Floats:
        return values_at(values, self.exports).T

    def _sale(self, unit: int) -> Sale:
        return Sale(self.energy[self.window.units[unit].bus], self.capacity, self.window.hours)

    def _add_shedding(self) -> Integers:
        window = self.window
        demand_mw = window.market.demand_mw.T[self._bus_order]
        cost = window.given.voll * window.hours
        loaded = window.market.grid.locate([str(load.bus) for load in window.given.system.loads])
        has_load = np.isin(self._bus_order, loaded)[:, None]
        shed = self.matrix.columns(cost, 0, demand_mw, has_load)[self._bus_place]
        self.matrix.add(self.energy, shed)
        self.matrix.add(self.capacity, shed)
        return shed

    def _add_links(self) -> Integers:
        links = self.window.market.links
        order = by_name([link.name for link in self.window.given.system.links])
        bounds = links.lower_mw.T[order], links.upper_mw.T[order]
        flows = self.matrix.columns(0, *bounds)[np.argsort(order)]
        self.matrix.add(self.energy[links.to_bus], flows)
        self.matrix.add(self.energy[links.from_bus], flows, -1)
        return flows

    def _add_exports(self) -> Integers:
        """What each bus sends into the lines. An island's add up to 0."""
        island = self.window.market.grid.island[self._bus_order]
        sizes, periods = np.bincount(island), np.ones(self.window.periods, bool)
        exports = self.matrix.columns(0, -np.inf, np.inf, (sizes[island] > 1)[:, None] & periods)
        self.matrix.add(self.energy[self._bus_order], exports, -1)
        _, first, number = np.unique(island, return_index=True, return_inverse=True)
        order = np.argsort(first)
        balances = self.matrix.rows(0, 0, (sizes[order] > 1)[:, None] & periods)
        self.matrix.add(balances[np.argsort(order)][number], exports)
        return exports[self._bus_place]


def groups_of(window: Window, *, merged: bool = True) -> Groups:
    """The units that have a choice. Like ones are counted together, which breaks their symmetry."""
    found: dict[Any, list[int]] = {}
    for at, unit in enumerate(window.units):
        if unit.has_choice:
            found.setdefault(unit.likeness if merged else at, []).append(at)
    return list(found.values())


def without_choice(window: Window) -> Flags:
    """Units × periods: on only where it must be."""
    return np.array([unit.choices[0] for unit in window.units], bool).reshape(-1, window.periods)
