"""Quadratic programs: Clarabel comes near the optimum, and polishing makes it exact."""

import clarabel
import numpy as np
from scipy import sparse

from engines.base.fields import Floats
from engines.network.nodal.barrier import is_large, solve_dense
from engines.network.nodal.merit import merit_order
from engines.network.nodal.polish import polish
from engines.network.nodal.program import Program, Simplex, Solution, uncertified

# Bounds further out than this, in per unit, would only upset an interior-point method.
_FAR = 1e4
_RUNGS = 4.0 ** np.arange(-17, 8)
_LADDER = np.concatenate([[-np.inf], -_RUNGS[::-1], [0], _RUNGS, [np.inf]])
_MOST_LADDERS = 60
# Many dense rows slow Clarabel so much that steps around a guess are quicker, while they fit.
_MANY_FACTORS = 10_000
_MOST_STEPPED_FACTORS = 5_000_000


def solve_quadratic(program: Program, guess: Solution | None = None) -> Solution | None:
    """None means infeasible. A good `guess`, such as the period before, spares the solver."""
    one_sum = len(program.matrix) == 1 and (program.matrix == 1).all()
    if one_sum and np.isfinite([program.lower, program.upper]).all():
        guess = merit_order(program)
    if guess and (exact := polish(program, guess)):
        return exact
    if is_large(program) and (exact := solve_dense(program)):
        return exact
    stepped = len(program.matrix) * np.count_nonzero(program.slope) * len(_LADDER)
    if guess and program.matrix.size > _MANY_FACTORS and stepped < _MOST_STEPPED_FACTORS:
        return _by_steps(program, guess.values)
    near = _interior_point(program)
    if near and (exact := polish(program, near)):
        return exact
    return _by_steps(program, near.values if near else np.zeros_like(program.cost))


def _interior_point(program: Program) -> Solution | None:
    height, width = program.matrix.shape
    rows = sparse.vstack([sparse.csr_array(program.matrix), sparse.eye_array(width)], format="csr")
    lower = np.append(program.row_lower, program.lower)
    upper = np.append(program.row_upper, program.upper)
    equal = np.flatnonzero(lower == upper)
    capped = np.flatnonzero((lower < upper) & (upper < _FAR))
    floored = np.flatnonzero((lower < upper) & (lower > -_FAR))
    picked = np.concatenate([equal, capped, floored])
    signs = np.repeat([1.0, -1.0], [len(equal) + len(capped), len(floored)])
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.direct_solve_method = "qdldl"
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-11
    found = clarabel.DefaultSolver(
        sparse.diags_array(program.slope, format="csc"),
        program.cost,
        (sparse.diags_array(signs) @ rows[picked]).tocsc(),
        np.concatenate([upper[equal], upper[capped], -lower[floored]]),
        [clarabel.ZeroConeT(len(equal)), clarabel.NonnegativeConeT(len(picked) - len(equal))],
        settings,
    ).solve()
    if found.status not in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
        return None
    duals = np.zeros(height + width)
    np.add.at(duals, picked, -signs * found.z)
    return Solution(np.array(found.x), duals[:height])


def _by_steps(program: Program, centre: Floats) -> Solution | None:
    """The simplex method, safe in degenerate programs, on steps that are finest near `centre`.

    The steps are centred on each answer in turn, until it no longer moves.
    """
    curved, flat = np.flatnonzero(program.slope), np.flatnonzero(program.slope == 0)
    lower, upper = program.lower[curved, None], program.upper[curved, None]
    column = np.append(flat, np.repeat(curved, len(_LADDER) - 1))
    matrix, simplex = program.matrix[:, column], Simplex()
    for _ in range(_MOST_LADDERS):
        base = np.zeros_like(centre)
        base[curved] = np.clip(centre, program.lower, program.upper)[curved]
        edges = np.clip(_LADDER, lower - base[curved, None], upper - base[curved, None])
        start, end = edges[:, :-1].ravel(), edges[:, 1:].ravel()
        middle = (np.maximum(start, -10 * _FAR) + np.minimum(end, 10 * _FAR)) / 2
        anchor, used = np.clip(0, start, end), program.matrix @ base
        stepped = Program(
            program.marginal_cost(base)[column]
            + program.slope[column] * np.append(np.zeros(len(flat)), middle),
            np.zeros(len(column)),
            np.append(program.lower[flat], start - anchor),
            np.append(program.upper[flat], end - anchor),
            matrix,
            program.row_lower - used,
            program.row_upper - used,
        )
        if (found := simplex.solve(stepped)) is None:
            return None
        centre = base + np.bincount(column, found.values)
        solution = Solution(centre, found.duals)
        if exact := polish(program, solution):
            return exact
        if np.abs(centre - base)[curved].max(initial=0) <= _RUNGS[1]:
            return solution
    raise uncertified("no convergence")
