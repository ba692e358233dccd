"""One dispatch among those of least cost."""

from dataclasses import replace

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.network.grid import Flags
from engines.network.nodal.polish import decompose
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
    face, tied = _optimal_face(program, solution)
    if not _leaves_choice(face):
        return values
    values, columns = values.copy(), np.flatnonzero(tied)
    for avoided in (sheds, carries):
        if avoided is None or not avoided[columns].any():
            continue
        # All that is shed adds up to the same, unless something else can take its place.
        if avoided is sheds and sheds[columns].all():
            continue
        face = replace(face, cost=avoided[columns].astype(float))
        if face.cost @ (values[columns] - face.lower) > 0:
            least = settled(Simplex().solve(face))
        else:
            least = Solution(values[columns], np.zeros(len(face.matrix)))
        values[columns] = least.values
        face, tied = _optimal_face(face, least)
        columns = columns[tied]
        if not _leaves_choice(face):
            return values
    if (taken := (values[columns] - face.lower).sum()) > ROUNDING:
        values[columns] = _pro_rata(face, size[columns] * taken / size[columns].sum())
    return values


def _pro_rata(face: Program, share: Floats) -> Floats:
    sharing = replace(face, cost=-face.lower / share, slope=1 / share)
    balances = (face.row_lower == face.row_upper) & (face.matrix == 1).any(axis=1)
    guess = Solution(face.lower + share, np.eye(1, len(balances), int(balances.argmax()))[0])
    return settled(solve_quadratic(sharing, guess)).values


def _optimal_face(program: Program, solution: Solution) -> tuple[Program, Flags]:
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
    return face, tied


def _leaves_choice(face: Program) -> bool:
    rows = face.matrix[face.row_lower == face.row_upper]
    height, width = rows.shape
    return bool(width > height or (width > 1 and len(decompose(rows)[1]) < width))
