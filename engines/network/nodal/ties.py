"""One dispatch among those of least cost, and one set of prices among those that support it.

The first row of a program is the island's balance, and the others are limits on flows.
"""

from dataclasses import dataclass, replace

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.network.grid import Flags
from engines.network.nodal.polish import decompose
from engines.network.nodal.program import Program, Simplex, Solution, uncertified
from engines.network.nodal.quadratic import solve_quadratic

# Costs tie when they differ by less than this share of the greatest dual.
_TIE = 2e-11


def _noise(duals: Floats) -> float:
    return _TIE * float(np.abs(duals).max(initial=1))


def _optimal_face(program: Program, solution: Solution) -> Program:
    """The program with everything fixed that cannot move without raising the cost."""
    values, noise = solution.values, _noise(solution.duals)
    reduced = program.cost - solution.duals @ program.matrix
    tied = (program.slope == 0) & (np.abs(reduced) <= noise) & (program.lower < program.upper)
    activity, priced = program.matrix @ values, np.abs(solution.duals) > noise
    priced[0] = True
    return replace(
        program,
        slope=np.zeros_like(values),
        lower=np.where(tied, np.minimum(program.lower, values), values),
        upper=np.where(tied, np.maximum(program.upper, values), values),
        row_lower=np.where(priced, activity, np.minimum(program.row_lower, activity)),
        row_upper=np.where(priced, activity, np.maximum(program.row_upper, activity)),
    )


def _found(solution: Solution | None) -> Solution:
    if solution is None:
        raise uncertified("a tie could not be settled")
    return solution


def share_ties(program: Program, solution: Solution, sheds: Flags, size: Floats) -> Floats:
    """Of the cheapest dispatches, those that shed least; of those, the nearest to pro rata.

    Minimising Σ MW² / size loads tied columns to equal fractions wherever the network allows.
    """
    face, values = _optimal_face(program, solution), solution.values
    if not _leaves_choice(face):
        return values
    tied = face.lower < face.upper
    if sheds[tied].any() and not sheds[tied].all():
        face = replace(face, cost=sheds.astype(float))
        solution = _found(Simplex().solve(face))
        face, values = _optimal_face(face, solution), solution.values
        tied = face.lower < face.upper
    lower, size = face.lower[tied], size[tied]
    if (taken := (values[tied] - lower).sum()) <= ROUNDING or not _leaves_choice(face):
        return values
    slope, settled = size.sum() / taken / size, face.matrix @ np.where(tied, 0, values)
    sharing = Program(
        -slope * lower,
        slope,
        lower,
        face.upper[tied],
        face.matrix[:, tied],
        face.row_lower - settled,
        face.row_upper - settled,
    )
    pro_rata = Solution(lower + 1 / slope, np.eye(1, len(settled))[0])
    shared = values.copy()
    shared[tied] = _found(solve_quadratic(sharing, pro_rata)).values
    return shared


def _leaves_choice(face: Program) -> bool:
    rows = face.matrix[face.row_lower == face.row_upper][:, face.lower < face.upper]
    height, width = rows.shape
    return bool(width > height or (width > 1 and len(decompose(rows)[1]) < width))


@dataclass(frozen=True)
class Prices:
    # The price at the reference bus, or NaN if nothing sets one, then each limit's dual.
    duals: Floats
    # Whether some column is between its bounds.
    has_margin: bool
    # Whether the margin left the rule a choice of prices.
    chosen: bool


def choose_prices(program: Program, values: Floats, duals: Floats) -> Prices:
    """Of the prices that support a dispatch, the least congested; of those, the lowest.

    Where there is no lowest, because nothing can be turned down, it takes the highest.
    """
    can_fall, can_rise = values - program.lower > ROUNDING, program.upper - values > ROUNDING
    activity, marginal = program.matrix @ values, program.marginal_cost(values)
    duals = np.where(np.abs(duals) > _noise(duals), duals, 0.0)
    at_floor = (activity - program.row_lower <= ROUNDING) | (duals > 0)
    at_ceiling = (program.row_upper - activity <= ROUNDING) | (duals < 0)
    at_floor[0] = at_ceiling[0] = True
    full, margin = at_floor | at_ceiling, can_fall & can_rise
    rows = program.matrix[full]
    unfixed = decompose(rows[:, margin])[3]
    if unfixed.size and len(rows) > 1:
        unit, price = np.abs(duals).max(initial=1), duals @ program.matrix
        floor = np.where(margin, price, np.minimum(marginal, price))
        ceiling = np.where(margin, price, np.maximum(marginal, price))
        least_congested = Program(
            np.zeros(len(rows)),
            np.append(0.0, np.ones(len(rows) - 1)),
            np.where(at_ceiling[full], -np.inf, 0),
            np.where(at_floor[full], np.inf, 0),
            rows.T,
            np.where(can_fall, floor / unit, -np.inf),
            np.where(can_rise, ceiling / unit, np.inf),
        )
        guess = Solution(duals[full] / unit, np.zeros(len(values)))
        least = _found(solve_quadratic(least_congested, guess)).values
        duals[full] = np.where(np.abs(least) > _TIE, least, 0.0) * unit
    break_even = marginal - duals[1:] @ program.matrix[1:]
    if can_fall.any():
        duals[0] = break_even[can_fall].max()
    else:
        duals[0] = break_even[can_rise].min() if can_rise.any() else np.nan
    chosen = bool(unfixed.size) and np.abs(unfixed.T @ rows).max() > 1e-6
    return Prices(duals, bool(margin.any()), bool(chosen))
