"""A sparse model with flows and angles as variables. Clarabel shows which bounds hold in it."""

from dataclasses import dataclass
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from engines.base.fields import Floats
from engines.network.flow_law import FlowLaw
from engines.network.nodal.crowded.bounds import Bounds
from engines.network.nodal.formulation import Formulation
from engines.network.nodal.limits import INTACT
from engines.network.nodal.program import Program

# Clarabel is quickest and most exact when a unit is about the demand of this many buses.
_BUSES_IN_A_UNIT = 60
# Bounds further out than this many times the demand would only upset it.
_FAR = 1e3
# So does a cost of more than this many typical ones, as `voll` may be.
_DEAR = 4096.0
_Status = clarabel.SolverStatus


@dataclass(frozen=True)
class Attempt:
    # Without shedding, which is seldom needed, the model is much smaller.
    sheds: bool = True
    careful: bool = False
    # Whether limits may be broken, and nothing else has a cost.
    elastic: bool = False


@dataclass(frozen=True)
class Bounded:
    """Figures near an optimum. A side is −1 at the lower bound, 1 at the upper and 0 between."""

    side: Floats
    duals: Floats


@dataclass(frozen=True)
class Near:
    """In the units of the dense program."""

    values: Floats
    column_side: Floats
    flow_mw: Floats
    reference_price: Floats
    # Every line in the intact network, and every watched limit after an outage.
    lines: Bounded
    secured: Bounded


class InfeasibleModelError(Exception):
    """Clarabel has proof that no dispatch exists."""


class SparseModel:
    def __init__(self, formulation: Formulation) -> None:
        self.formulation, grid = formulation, formulation.grid
        law, others = FlowLaw.of(grid), np.setdiff1d(np.arange(len(grid.buses)), grid.references)
        self.shift_mw = law.shift
        self.scale = max(len(grid.buses) / _BUSES_IN_A_UNIT, 1)
        # A row for each bus's balance, then one for each line's flow.
        self.network = sparse.block_array(
            [[-grid.incidence.T, None], [law.on_flows, law.on_angles.tocsc()[:, others]]],
            format="csc",
        )
        rows = sparse.eye_array(self.network.shape[0], len(grid.buses))
        self.injections = (rows @ formulation.injections).tocsc()
        # Whether an attempt without shedding has failed.
        self.sheds = False

    def solve(self, period: int, attempt: Attempt) -> Near | None:
        """None means that Clarabel lost its way, or that the attempt assumed too much."""
        formulation, grid = self.formulation, self.formulation.grid
        program, scale = formulation.unlimited(period), self.scale
        moves = (program.lower != 0) | (program.upper != 0)
        left_out = moves & formulation.columns.sheds & (not attempt.sheds)
        columns = program.within(moves := moves & ~left_out)
        width, unit_mw = len(columns.cost), formulation.volume_mw[period] / scale
        equations = sparse.hstack([self.injections[:, moves], self.network])
        bounds, variables = self._bounds(columns, unit_mw, attempt.elastic), equations.shape[1]
        # A dear column may be made cheaper if it stays idle. If not, all costs are scaled down.
        money = max(np.abs(columns.cost).max(initial=0) / _DEAR, 1) if attempt.careful else 1
        cost, slope = np.zeros((2, bounds.matrix.shape[1]))
        cost[variables:] = 1
        if not attempt.elastic:
            cost[:width], slope[:width] = columns.cost / money, columns.slope / scale / money
        targets = -np.append(formulation.fixed_mw[period], self.shift_mw) / unit_mw
        found = clarabel.DefaultSolver(
            sparse.diags_array(slope, format="csc"),
            np.minimum(cost, _DEAR),
            sparse.vstack(
                [equations @ sparse.eye_array(variables, len(cost)), bounds.matrix], "csc"
            ),
            np.append(targets, bounds.ceiling),
            [
                clarabel.ZeroConeT(len(targets) + bounds.equal),
                clarabel.NonnegativeConeT(len(bounds.ceiling) - bounds.equal),
            ],
            _settings(attempt.careful),
        ).solve()
        if found.status == _Status.PrimalInfeasible and attempt.sheds and not attempt.elastic:
            raise InfeasibleModelError
        if found.status not in (_Status.Solved, _Status.AlmostSolved):
            return None
        amounts, pressures = np.array(found.x), np.array(found.z)
        side, duals = bounds.read(pressures[len(targets) :], np.array(found.s)[len(targets) :])
        price = -pressures[: len(grid.buses)] * money
        would_shed = price[formulation.columns.bus[left_out]] > program.cost[left_out]
        if would_shed.any() or ((cost[:width] > _DEAR + 1) & (side[:width] >= 0)).any():
            return None
        values, column_side = np.zeros(len(moves)), np.full(len(moves), -1.0)
        values[moves], column_side[moves] = amounts[:width] / scale, side[:width]
        cut = [len(grid.circuits)]
        return Near(
            values,
            column_side,
            amounts[width : width + len(grid.circuits)] * unit_mw,
            price[grid.references],
            *map(Bounded, np.split(side[width:], cut), np.split(duals[width:] * money, cut)),
        )

    def _bounds(self, columns: Program, unit_mw: float, elastic: bool) -> Bounds:
        """On the columns, on the flows, and on the watched flows after an outage."""
        limits, width = self.formulation.limits, len(columns.cost)
        lines, variables = len(limits.capacity_mw), width + self.network.shape[1]
        after = limits.outage != INTACT
        secured = limits.weights()[after] @ sparse.eye_array(lines, variables, k=width)
        rating = np.append(limits.capacity_mw, limits.rating_mw[after]) / unit_mw
        return Bounds.of(
            sparse.vstack([sparse.eye_array(width + lines, variables), secured], "csr"),
            np.append(columns.lower * self.scale, -rating),
            np.append(columns.upper * self.scale, rating),
            _FAR * self.scale,
            width if elastic else None,
        )


def _settings(careful: bool) -> Any:
    """Refining each step doubles the time, and is seldom needed to tell which bounds hold."""
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.direct_solve_method = False, 1, "qdldl"
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-10
    settings.iterative_refinement_enable = careful
    # With any less, rounding in the factors often stops it early.
    settings.static_regularization_constant = 1e-7 if careful else 2e-8
    settings.max_iter = 150 if careful else 80
    return settings
