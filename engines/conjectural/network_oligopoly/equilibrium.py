"""The equilibrium as the minimum of a potential, whose slopes are the plants' marginal losses."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from engines.base.errors import InfeasibleError
from engines.base.fields import ROUNDING, Floats
from engines.conjectural.network.system import System
from engines.conjectural.network_oligopoly.quadratic import SOLVED, Program, Solution


class Equilibrium:
    """The variables are each plant's sales by market, outputs, quantities and limited flows."""

    def __init__(self, system: System, intercept: Floats, slope: Floats) -> None:
        self.system, self.intercept, self.slope = system, intercept, slope
        self.seller, self.market = np.nonzero(system.reaches)
        self._sizes = len(self.seller), len(system.cost), len(slope), len(system.limited)
        margins = np.where(system.reaches, intercept - system.delivered_cost, 0.0).clip(0.0)
        alone_mw = (margins / (slope * (1 + system.markup[:, None]))).sum(axis=1)
        forced_mw = np.abs(system.shifter_flow_mw) - system.limit_mw
        likely_mw = np.append(np.clip(alone_mw, system.min_mw, system.max_mw), forced_mw)
        self.unit_mw = float(likely_mw.max()) or 1.0
        self.unit_price = float(max(np.abs(intercept).max(), margins.max())) or 1.0

    def solve(self) -> tuple[Floats, Floats]:
        """Sales by plant and market, and each line's shadow price."""
        program = self._program()
        solution = program.solve()
        if solution.residual > SOLVED:
            self._require_room(program)
        sales_mw = np.zeros(self.system.reaches.shape)
        sales = self._split(self._break_ties(program, solution).values)[0]
        sales_mw[self.seller, self.market] = sales * self.unit_mw
        return sales_mw, self._shadow_prices(program, solution)

    def _join(self, *parts: Floats | float) -> Floats:
        return np.concatenate(
            [np.full(n, p, float) for p, n in zip(parts, self._sizes, strict=True)]
        )

    def _split(self, values: Floats) -> list[Floats]:
        return np.split(values, np.cumsum(self._sizes)[:-1])

    def _program(self) -> Program:
        system, limited = self.system, self.system.limited
        sales, plants, markets, lines = self._sizes
        ones, each = np.ones(sales), np.arange(sales)
        by_plant = sparse.csr_array((ones, (self.seller, each)), shape=(plants, sales))
        by_market = sparse.csr_array((ones, (self.market, each)), shape=(markets, sales))
        injects = sparse.csr_array(system.plant_factors[:, limited].T)
        withdraws = sparse.csr_array(system.market_factors[:, limited].T)
        rows = [
            [by_plant, -sparse.eye_array(plants), None, None],
            [by_market, None, -sparse.eye_array(markets), None],
            [None, injects, -withdraws, -sparse.eye_array(lines)],
        ]
        shading = self.slope[self.market] * system.markup[self.seller]
        delivered = system.delivered_cost[self.seller, self.market]
        limit_mw, shifted_mw = system.limit_mw[limited], system.shifter_flow_mw[limited]
        return Program(
            curvature=self._join(shading, 0, self.slope, 0) * self.unit_mw / self.unit_price,
            cost=self._join(delivered, 0, -self.intercept, 0) / self.unit_price,
            rows=sparse.block_array(rows, format="csc"),
            totals=np.append(np.zeros(plants + markets), -shifted_mw / self.unit_mw),
            low=self._join(0, system.min_mw, -np.inf, -limit_mw) / self.unit_mw,
            high=self._join(np.inf, system.max_mw, np.inf, limit_mw) / self.unit_mw,
        )

    def _break_ties(self, program: Program, solution: Solution) -> Solution:
        """Price takers share output pro rata to their room, then each market to their output."""
        takers = self.system.markup == 0
        if not takers.any():
            return solution
        room_mw = self.system.max_mw - self.system.min_mw
        movable = takers & (room_mw > 0)
        weights = np.divide(1.0, room_mw, out=np.zeros(len(room_mw)), where=movable)
        weights /= np.sqrt(weights[movable].min() * weights.max()) if movable.any() else 1.0
        pull = -weights * self.system.min_mw / self.unit_mw
        program = program.among_optima(
            solution, self._join(0, weights, 0, 0), self._join(0, pull, 0, 0)
        )
        if (shared := program.solve()).residual > SOLVED:
            return solution
        outputs = np.maximum(self._split(shared.values)[1], ROUNDING)
        spreading = self._join(1 / outputs[self.seller], 0, 0, 0)
        spread = program.among_optima(shared, spreading, np.zeros_like(spreading)).solve()
        return spread if spread.residual <= SOLVED else shared

    def _shadow_prices(self, program: Program, solution: Solution) -> Floats:
        """The smallest that support the sales, so a full line that holds nobody back has none."""
        shadow_prices = np.zeros(len(self.system.limit_mw))
        full = np.abs(self._split(solution.values)[3]) >= self._split(program.high)[3]
        if full.any():
            prices = -self._split(program.least_reduced_costs(solution, self._join(0, 0, 0, 1)))[3]
            prices = np.where(full & (np.abs(prices) > SOLVED / 100), prices, 0.0)
            shadow_prices[self.system.limited] = prices * self.unit_price
        return shadow_prices

    def _require_room(self, program: Program) -> None:
        """Fail if every dispatch overloads a line, naming those that the nearest one does."""
        system, lines = self.system, self._sizes[3]
        if not lines:
            return
        endless, nothing = np.full(lines, np.inf), np.zeros_like(program.cost)
        nearest = replace(
            program,
            curvature=np.append(nothing, np.ones(lines)),
            cost=np.append(nothing, np.zeros(lines)),
            rows=sparse.hstack([program.rows, program.rows[:, -lines:]], format="csc"),
            low=np.append(program.low, -endless),
            high=np.append(program.high, endless),
        ).solve()
        overloads = np.abs(nearest.values[-lines:])
        worst = [i for i in np.argsort(-overloads)[:3] if overloads[i] > ROUNDING]
        if not worst or nearest.residual > overloads.max() / 100:
            return
        named = " and ".join(
            f"line {system.given.lines[system.limited[i]].name!r} by "
            f"{overloads[i] * self.unit_mw:.6g} MW"
            for i in worst
        )
        causes = {
            "the plants' min_mw": system.min_mw.any(),
            "the phase shifters' flows": system.shifter_flow_mw.any(),
        }
        raise InfeasibleError(
            f"The lines cannot carry {' and '.join(c for c, holds in causes.items() if holds)}. "
            f"The nearest dispatch overloads {named}."
        )
