"""Dispatch by HiGHS, one priority after another.

Each call to HiGHS costs more than a small scenario does, so a model holds several scenarios side by
side, and each stack of them starts from the basis of the one before. Every row equals 0:

    at a bus     columns − load − flows out = 0
    on a line    flow × reactance / circuits − angle across it + shift = 0   (see `flow_law`)

Loads and shifts are fixed variables, and the shift of a line that is out is free. So scenarios
differ only in bounds, costs and the one coefficient of a line that has lost circuits.
"""

from dataclasses import replace

import highspy
import numpy as np
from scipy import sparse

from engines.base.errors import CheckFailedError
from engines.base.fields import Floats
from engines.network.flow_law import LEAST_COEFFICIENT, FlowLaw, by_stiff_circuits, has_stiff_loops
from engines.network.grid import Grid, Integers
from engines.network.scenarios import Batch, Dispatch

_VARIABLES_PER_STACK = 2500
# A reduced cost under this share of the typical cost, or of the price where it arises, is a tie.
_TIE = 1e-10
_TYPICAL_COST = 128.0
# Scaling a model to suit a smaller one, as of a very short line, would loosen the buses' balances.
_SLIGHT_COEFFICIENT = 1e-6
_OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "solver": "simplex",
    "primal_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": 1e-8,
    "small_matrix_value": LEAST_COEFFICIENT,
    "simplex_dual_edge_weight_strategy": 0,
}
_Status = highspy.HighsModelStatus


def solve_with_highs(grid: Grid, batch: Batch) -> Dispatch:
    grid.require_finite_flows()
    if not has_stiff_loops(grid):
        return _solve_in_stacks(grid, batch)
    answer = Dispatch.unsolved(batch)
    for scenarios, lines, left in by_stiff_circuits(grid, batch.circuits):
        alike = batch.take(scenarios)
        found = _solve_in_stacks(left, replace(alike, circuits=alike.circuits[:, lines]))
        flow_mw = np.zeros(alike.circuits.shape)
        flow_mw[:, lines] = found.flow_mw
        answer.put(scenarios, replace(found, flow_mw=flow_mw))
    return answer


def _solve_in_stacks(grid: Grid, batch: Batch) -> Dispatch:
    variables = len(batch.column_bus) + 2 * (len(grid.buses) + len(grid.circuits))
    depth = max(1, min(len(batch), _VARIABLES_PER_STACK // variables))
    stack = _Stack(grid, batch.column_bus, depth)
    answer = Dispatch.unsolved(batch)
    answer.by_reference[:] = True
    for first in range(0, len(batch), depth):
        # The last stack reaches back, so that it is full.
        scenarios = np.arange(depth) + min(first, len(batch) - depth)
        if solved := stack.solve(batch.take(scenarios)):
            answer.put(scenarios, solved)
            continue
        # One infeasible scenario spoils its stack.
        for alone in scenarios[:, None]:
            if solved := _solve_alone(grid, batch.take(alone)):
                answer.put(alone, solved)
    return answer


def _solve_alone(grid: Grid, batch: Batch) -> Dispatch | None:
    """None means infeasible. Trouble of any other kind is retried with presolve, then raised."""
    for presolve in ("off", "on"):
        stack = _Stack(grid, batch.column_bus, 1)
        stack.highs.setOptionValue("presolve", presolve)
        solved = stack.solve(batch)
        # Costs fall only on bounded variables, so a model is never unbounded.
        status = stack.highs.getModelStatus()
        if solved or status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
            return solved
    # Vast costs can hide from HiGHS that there is no dispatch at any cost.
    stack = _Stack(grid, batch.column_bus, 1)
    stack.solve(replace(batch, costs=np.zeros_like(batch.costs[:1])))
    if stack.highs.getModelStatus() == _Status.kInfeasible:
        return None
    raise CheckFailedError(
        f"The solver could not certify a dispatch ({status.name}): "
        "look for reactances, prices or MW that differ by many orders of magnitude"
    )


def _cost_units(costs: Floats) -> Floats:
    """A power of two for each row that brings its median cost near `_TYPICAL_COST`.

    The median, because a price cap far above the bids must not blur the differences among them.
    """
    sizes = np.sort(np.abs(costs), axis=-1)
    middle = (sizes.shape[-1] - 1 + (sizes == 0).sum(axis=-1, keepdims=True)) // 2
    typical = np.maximum(np.take_along_axis(sizes, middle, axis=-1), 1e-12 * sizes[..., -1:])
    return np.asarray(np.ldexp(1 / _TYPICAL_COST, np.frexp(typical)[1]))


class _Stack:
    """A model of `depth` scenarios, each with columns, flows, angles, shifts and loads."""

    def __init__(self, grid: Grid, column_bus: Integers, depth: int) -> None:
        self.grid = grid
        buses, lines = len(grid.buses), len(grid.circuits)
        self.starts = np.cumsum([len(column_bus), lines, buses, lines])
        self.law = FlowLaw.of(grid)
        self.circuits = np.tile(grid.circuits, (depth, 1))
        one = sparse.block_array(
            [
                [grid.placement(column_bus).T, -grid.incidence.T, None, None, -sparse.eye(buses)],
                [None, self.law.on_flows, self.law.on_angles, sparse.eye(lines), None],
            ]
        )
        self.rows, self.width = one.shape
        self.variables = np.arange(depth * self.width, dtype=np.int32)
        self.highs = _empty_model(sparse.block_diag([one] * depth, format="csc"))

    def solve(self, batch: Batch) -> Dispatch | None:
        self._switch_circuits(batch.circuits)
        lower, upper = self._bounds(batch)
        units = _cost_units(batch.costs)
        costs = np.zeros(lower.shape)
        price = None
        for priority in batch.costs / units:
            costs[:, : self.starts[0]] = priority
            if not self._run(costs, lower, upper):
                return None
            solution = self.highs.getSolution()
            values = np.reshape(solution.col_value, lower.shape)
            reduced = np.reshape(solution.col_dual, lower.shape)
            # The reduced cost of a bus's load is its price.
            marginal = reduced[:, self.starts[-1] :]
            price = marginal * units[0] if price is None else price
            # A dispatch stays optimal exactly if nothing with a reduced cost leaves its bound.
            held = np.abs(reduced) > self._ties(marginal, batch.column_bus)
            lower, upper = np.where(held, values, lower), np.where(held, values, upper)
            if self._is_unique(lower, upper):
                break
        assert price is not None
        output, flow, angle, _, _ = np.split(values, self.starts, axis=1)
        every = np.ones(len(batch), np.bool_)
        radians = angle / self.grid.typical_mw_per_radian
        return Dispatch(every, output, price, flow, radians, every.copy())

    def _ties(self, price: Floats, column_bus: Integers) -> Floats:
        """A price cap reached at one bus must not make ties of the bids at another."""
        size = np.maximum(np.abs(price), _TYPICAL_COST)
        highest = size.max(axis=1, keepdims=True)
        # On a mesh the rounding of the highest price reaches every bus. Allow for it, to a point.
        size = np.maximum(size, np.minimum(1e-4 * highest, 1e4 * _TYPICAL_COST))
        ends = np.maximum(size[:, self.grid.from_bus], size[:, self.grid.to_bus])
        scale = np.repeat(highest, self.width, axis=1)
        scale[:, : self.starts[1]] = np.hstack([size[:, column_bus], ends])
        return np.asarray(_TIE * scale)

    def _switch_circuits(self, circuits: Integers) -> None:
        running = np.where(circuits > 0, circuits, self.circuits)
        for scenario, line in np.argwhere(running != self.circuits).tolist():
            self.highs.changeCoeff(
                scenario * self.rows + len(self.grid.buses) + line,
                scenario * self.width + self.starts[0] + line,
                self.law.reactance[line] / running[scenario, line],
            )
        self.circuits = running

    def _bounds(self, batch: Batch) -> tuple[Floats, Floats]:
        limit = self.grid.limits_mw(batch.circuits)
        swing = np.full(batch.load_mw.shape, np.inf)
        swing[:, self.grid.references] = 0
        shift, slack = self.law.shift, np.where(batch.circuits > 0, 0, np.inf)
        return (
            np.hstack([np.zeros_like(batch.size_mw), -limit, -swing, shift - slack, batch.load_mw]),
            np.hstack([batch.size_mw, limit, swing, shift + slack, batch.load_mw]),
        )

    def _run(self, costs: Floats, lower: Floats, upper: Floats) -> bool:
        count = len(self.variables)
        self.highs.changeColsCost(count, self.variables, costs.ravel())
        self.highs.changeColsBounds(count, self.variables, lower.ravel(), upper.ravel())
        self.highs.run()
        status = self.highs.getModelStatus()
        if status == _Status.kUnknown:
            # With a vast price cap HiGHS doubts its objective value, which is never used here.
            info = self.highs.getInfo()
            return info.num_primal_infeasibilities == info.num_dual_infeasibilities == 0
        return status == _Status.kOptimal

    def _is_unique(self, lower: Floats, upper: Floats) -> bool:
        """Whether every variable outside the basis is fixed, which leaves nothing to choose."""
        movable = (lower < upper).ravel()
        basic = np.asarray(self.highs.getBasicVariables()[1])  # type: ignore[attr-defined]
        movable[basic[basic >= 0]] = False
        return not movable.any()


def _empty_model(matrix: sparse.csc_array) -> highspy.Highs:
    """The rows `matrix` × variables = 0, with costs and bounds still to be set."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    sizes = np.abs(matrix.data)
    if ((sizes > LEAST_COEFFICIENT) & (sizes < _SLIGHT_COEFFICIENT)).any():
        highs.setOptionValue("simplex_scale_strategy", 0)
    rows, width = matrix.shape
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = rows, width
    model.col_cost_ = model.col_lower_ = model.col_upper_ = np.zeros(width)
    model.row_lower_ = model.row_upper_ = np.zeros(rows)
    model.a_matrix_.start_ = matrix.indptr
    model.a_matrix_.index_ = matrix.indices
    model.a_matrix_.value_ = matrix.data
    highs.passModel(model)
    return highs
