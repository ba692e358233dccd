"""One dispatch among those of least cost."""

from dataclasses import replace

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.network.grid import Flags, Integers
from engines.network.nodal.factoring import LARGE, Factored
from engines.network.nodal.prices import Prices, choose_prices
from engines.network.nodal.program import Program, Simplex, Solution, noise_of, settled
from engines.network.nodal.quadratic import solve_quadratic

__all__ = ["Prices", "choose_prices", "share_ties"]


def share_ties(
    program: Program, solution: Solution, sheds: Flags, size: Floats, carries: Flags | None = None
) -> Floats:
    """Of the cheapest dispatches: the least shed, then the least over links, then pro rata.

    Minimising Σ MW² / size loads tied columns to equal fractions wherever the network allows.
    """
    values = solution.values
    face, columns = _optimal_face(program, solution)
    if not len(columns):
        return values
    values = values.copy()
    for avoided in (sheds, carries):
        # What is shed adds up to the same, unless something else can take its place.
        if avoided is None or not avoided[columns].any() or sheds[columns].all():
            continue
        face = replace(face, cost=avoided[columns].astype(float))
        if face.cost @ (values[columns] - face.lower) > 0:
            least = settled(Simplex().solve(face))
        else:
            least = Solution(values[columns], np.zeros(len(face.matrix)))
        values[columns] = least.values
        face, tied = _optimal_face(face, least)
        if not len(columns := columns[tied]):
            return values
    if (taken := (values[columns] - face.lower).sum()) > ROUNDING:
        values[columns] = _pro_rata(face, size[columns] * taken / size[columns].sum())
    return values


def _pro_rata(face: Program, share: Floats) -> Floats:
    sharing = replace(face, cost=-face.lower / share, slope=1 / share)
    # These duals would make the shares the optimum, if the first row is the only balance.
    guess = Solution(face.lower + share, np.eye(1, len(face.matrix))[0])
    return settled(solve_quadratic(sharing, guess)).values


def _optimal_face(program: Program, solution: Solution) -> tuple[Program, Integers]:
    """The program in the columns that can move without raising the cost, and which they are."""
    values, noise = solution.values, noise_of(solution.duals)
    reduced = program.cost - solution.duals @ program.matrix
    tied = (program.slope == 0) & (np.abs(reduced) <= noise) & (program.lower < program.upper)
    activity, matrix = program.matrix @ values, program.matrix[:, tied]
    held = (np.abs(solution.duals) > noise) | (program.row_lower == program.row_upper)
    own = matrix @ values[tied]
    face = Program(
        np.zeros(matrix.shape[1]),
        np.zeros(matrix.shape[1]),
        np.minimum(program.lower, values)[tied],
        np.maximum(program.upper, values)[tied],
        matrix,
        own + np.where(held, 0, np.minimum(program.row_lower - activity, 0)),
        own + np.where(held, 0, np.maximum(program.row_upper - activity, 0)),
    )
    columns, (height, width) = np.flatnonzero(tied), face.matrix[held].shape
    if min(height, width) >= LARGE:
        face, moves = face.around(values[tied], Factored.of(face.matrix[held].T).unfixed)
        return face, columns[moves]
    leaves_choice = width > height or (width > 1 and Factored.of(face.matrix[held]).rank < width)
    return face, columns if leaves_choice else columns[:0]
