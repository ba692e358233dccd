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
class Bounded:
    """Figures near an optimum. A side is −1 at the lower bound, 1 at the upper and 0 between."""

    side: Floats
    duals: Floats


@dataclass(frozen=True)
class Near:
    """In the units of the dense program."""

    values: Floats
    flow_mw: Floats
    reference_price: Floats
    columns: Bounded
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
        self.equations = sparse.block_array(
            [
                [formulation.injections, -grid.incidence.T, None],
                [None, law.on_flows, law.on_angles.tocsc()[:, others]],
            ],
            format="csr",
        )

    def solve(self, period: int, columns: Program, careful: bool, elastic: bool) -> Near | None:
        """With the costs and bounds of `columns`. None means that Clarabel lost its way.

        If `elastic`, limits may be broken, and nothing else has a cost.
        """
        formulation, limits, grid = self.formulation, self.formulation.limits, self.formulation.grid
        width, lines, variables = len(columns.cost), len(grid.circuits), self.equations.shape[1]
        scale = max(len(grid.buses) / _BUSES_IN_A_UNIT, 1)
        unit_mw, after = formulation.volume_mw[period] / scale, limits.outage != INTACT
        flows = sparse.eye_array(lines, variables, k=width, format="csr")
        rating = np.append(limits.capacity_mw, limits.rating_mw[after]) / unit_mw
        bounds = Bounds.of(
            sparse.vstack(
                [sparse.eye_array(width + lines, variables), limits.weights()[after] @ flows], "csr"
            ),
            np.append(columns.lower * scale, -rating),
            np.append(columns.upper * scale, rating),
            _FAR * scale,
            width if elastic else None,
        )
        # A dear column may be made cheaper if it stays idle. If not, all costs are scaled down.
        money = max(np.abs(columns.cost).max() / _DEAR, 1) if careful else 1
        cost, slope = np.zeros((2, bounds.matrix.shape[1]))
        cost[variables:], cheapened = 1, np.zeros(width, bool)
        if not elastic:
            cost[:width], slope[:width] = columns.cost / money, columns.slope / scale / money
            cheapened = (cost[:width] > _DEAR + 1) & (columns.lower < columns.upper)
        targets = -np.append(formulation.fixed_mw[period], self.shift_mw) / unit_mw
        equations = self.equations @ sparse.eye_array(variables, len(cost))
        found = clarabel.DefaultSolver(
            sparse.diags_array(slope, format="csc"),
            np.minimum(cost, _DEAR),
            sparse.vstack([equations, bounds.matrix], "csc"),
            np.append(targets, bounds.ceiling),
            [
                clarabel.ZeroConeT(len(targets) + bounds.equal),
                clarabel.NonnegativeConeT(len(bounds.ceiling) - bounds.equal),
            ],
            _settings(careful),
        ).solve()
        if found.status == _Status.PrimalInfeasible and not elastic:
            raise InfeasibleModelError
        if found.status not in (_Status.Solved, _Status.AlmostSolved):
            return None
        values, pressures = np.array(found.x), np.array(found.z)
        side, duals = bounds.read(pressures[len(targets) :], np.array(found.s)[len(targets) :])
        if (cheapened & (side[:width] >= 0)).any():
            return None
        cuts = [width, width + lines]
        return Near(
            values[:width] / scale,
            values[width : width + lines] * unit_mw,
            -pressures[grid.references] * money,
            *map(Bounded, np.split(side, cuts), np.split(duals * money, cuts)),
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
