"""The prices of many periods at once, where the rule for ties has no choice to make."""

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.network.grid import Flags
from engines.network.nodal.formulation import Formulation
from engines.network.nodal.program import Program
from engines.network.nodal.together.packing import Packed, times
from engines.network.nodal.together.simplex import noise_by_period


def prices_together(
    formulation: Formulation, program: Program, values: Floats, duals: Floats
) -> tuple[Floats, Flags]:
    """As `choose_prices` gives them, and whether the margin leaves no choice of prices."""
    matrix, balances, links = program.matrix, formulation.balances, formulation.columns.links
    own = values.shape[1] - 2 * links
    can_fall, can_rise = values - program.lower > ROUNDING, program.upper - values > ROUNDING
    margin = can_fall & can_rise
    forward, back = slice(own, own + links), slice(own + links, None)
    margin[:, forward] = (can_rise[:, forward] | can_fall[:, back]) & (
        can_fall[:, forward] | can_rise[:, back]
    )
    margin[:, back] = False
    noise, activity = noise_by_period(duals), values @ matrix.T
    duals = np.where(np.abs(duals) > noise, duals, 0.0)
    at_floor = (activity - program.row_lower <= ROUNDING) | (duals > 0)
    at_ceiling = (program.row_upper - activity <= ROUNDING) | (duals < 0)
    rows = Packed.of(at_floor | at_ceiling)
    block = rows.block(matrix, Packed.of(margin))
    sizes, ways = np.linalg.eigh(rows.padded(block @ block.transpose(0, 2, 1)))
    unique = np.asarray(margin[:, :own].any(axis=1))
    if len(open_ := np.flatnonzero(sizes[:, 0] < 1e-10)):
        # Twin lines leave their duals open but no price. They share equally.
        unfixed = (ways * (sizes < 1e-10)[:, None, :] * rows.real[:, :, None]).transpose(0, 2, 1)
        moves_prices = np.abs(unfixed[open_] @ matrix[rows.index[open_]]).max(axis=(1, 2))
        moves_balances = np.abs(unfixed[open_, :, :balances]).max(axis=(1, 2))
        unique[open_] &= np.maximum(moves_prices, moves_balances) < 1e-11
        duals -= rows.spread(times(unfixed.transpose(0, 2, 1), times(unfixed, rows.take(duals))))
        duals[np.abs(duals) <= noise] = 0
        unique &= ((at_floor | (duals <= 0)) & (at_ceiling | (duals >= 0))).all(axis=1)
    gaps = duals[:, :balances] - duals[:, :1]
    duals[:, :balances] = np.where(np.abs(gaps) > noise, gaps, 0.0)
    break_even = (program.cost - duals @ matrix)[:, :own]
    duals[:, :balances] += break_even.max(1, where=can_fall[:, :own], initial=-np.inf)[:, None]
    return duals, unique
