"""The valid prices of some trades: the range of each, and the ones that are chosen."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from engines.base.fields import Floats
from engines.network.nodal.program import uncertified
from engines.programs.region import Region
from engines.programs.solver import Solver
from engines.spot.market_coupling.book import Book
from engines.spot.market_coupling.trades import Trades

# So near to a bound, in MW, a trade is at it; so near to each other, two prices are one.
_AT_BOUND_MW, _SAME_PRICE = 1e-7, 1e-9
_Status = highspy.HighsModelStatus


@dataclass(frozen=True)
class Prices:
    """By cell. An open end is infinite."""

    price: Floats
    lowest: Floats
    highest: Floats
    # For each flow constraint in each of its periods.
    shadow: Floats


def prices_of(book: Book, trades: Trades) -> Prices:
    valid, cells, limits = _valid_duals(book, trades), trades.frame.balances, trades.frame.limits
    solver = valid.solver(np.zeros(len(valid.lower)))
    if not solver.solve():
        raise uncertified("no prices fit the trades")
    point = solver.values
    lowest, highest = _ranges(valid, solver, book.cells)
    target, weight = np.zeros((2, len(point)))
    within = (
        np.clip(end, book.given.price_floor, book.given.price_cap) for end in (lowest, highest)
    )
    target[cells], weight[cells] = sum(within) / 2, 1
    pinned = np.flatnonzero(highest - lowest <= _SAME_PRICE)
    point = valid.holding(pinned, point).nearest(point, target, weight)
    weight[cells], weight[limits] = 0, 1
    point = valid.holding(cells, point).nearest(point, target, weight)
    lowest[pinned] = highest[pinned] = point[pinned]
    return Prices(point[cells], lowest, highest, -point[limits])


def _valid_duals(book: Book, trades: Trades) -> Region:
    """The duals of the frame's rows at which nobody would trade otherwise, and no family loses."""
    region, values, frame, blocks = trades.region, trades.values, trades.frame, book.blocks
    is_slack = region.rows @ values < region.row_upper - _AT_BOUND_MW
    is_equal = region.row_lower == region.row_upper
    lower, upper = np.where(is_slack & ~is_equal, 0, -np.inf), np.where(is_equal, np.inf, 0)
    lower[frame.balances], upper[frame.balances] = _bounds_of_steps(book, trades.step_mw)

    unit_mw = np.ones(len(values))
    unit_mw[frame.ratios] = blocks.size_mw
    can_rise = (region.upper - values) * unit_mw > _AT_BOUND_MW
    can_fall = (values - region.lower) * unit_mw > _AT_BOUND_MW
    cost, moves = frame.matrix.column_figures()[0] / unit_mw, can_rise | can_fall
    earnings = (sparse.diags_array(1 / unit_mw) @ region.rows.T).tocsr()[moves]

    ratio = values[frame.ratios]
    families = (blocks.families @ sparse.diags_array(ratio)).tocsr()[ratio > 0]
    families = sparse.diags_array(1 / (families @ blocks.size_mw)) @ families
    family_earnings = (families @ blocks.volume_mw).tocsr()
    family_earnings.resize((families.shape[0], len(lower)))
    return Region(
        lower,
        upper,
        sparse.vstack([earnings, family_earnings], format="csr"),
        np.append(np.where(can_fall, cost, -np.inf)[moves], families @ blocks.cost),
        np.append(np.where(can_rise, cost, np.inf)[moves], np.full(families.shape[0], np.inf)),
    )


def _bounds_of_steps(book: Book, step_mw: Floats) -> tuple[Floats, Floats]:
    steps = book.steps
    trades, has_more = step_mw > _AT_BOUND_MW, step_mw < steps.mw - _AT_BOUND_MW
    lower, upper = np.full(book.cells, -np.inf), np.full(book.cells, np.inf)
    under, over = np.where(steps.sign > 0, [trades, has_more], [has_more, trades])
    np.maximum.at(lower, steps.cell[under], steps.price[under])
    np.minimum.at(upper, steps.cell[over], steps.price[over])
    return np.minimum(lower, upper), upper


def _ranges(valid: Region, solver: Solver, cells: int) -> tuple[Floats, Floats]:
    """A program for each end that the orders, and the links between them, do not already give."""
    ends = np.array(_tightened(valid))[:, :cells]
    is_known = np.abs(ends - solver.values[:cells]) <= _SAME_PRICE
    highs = solver.highs
    highs.setOptionValue("simplex_strategy", 4)
    for side, cell in np.argwhere(~is_known).tolist():
        if is_known[side, cell]:
            continue
        highs.changeColCost(cell, 1 - 2 * side)
        highs.run()
        status = highs.getModelStatus()
        if status == _Status.kOptimal:
            found = np.array(highs.getSolution().col_value[:cells])
            is_known |= np.abs(ends - found) <= _SAME_PRICE
            ends[side, cell] = found[cell]
        elif status not in (_Status.kUnbounded, _Status.kUnboundedOrInfeasible):
            raise uncertified("a range of prices was not found")
        highs.changeColCost(cell, 0)
    return ends[0], np.maximum(*ends)


def _tightened(valid: Region) -> tuple[Floats, Floats]:
    """Bounds carried along the rows that only say that one dual is at least another."""
    rows, lower, upper = valid.rows, valid.lower.copy(), valid.upper.copy()
    pairs = np.flatnonzero(np.diff(rows.indptr) == 2)
    at = rows.indptr[pairs, None] + [0, 1]
    at = np.take_along_axis(at, np.argsort(rows.data[at], axis=1), axis=1)
    is_plain = (rows.data[at] == [-1, 1]).all(axis=1)
    rising = rows.indices[at[is_plain & (valid.row_lower[pairs] == 0)]]
    falling = rows.indices[at[is_plain & (valid.row_upper[pairs] == 0)]]
    less, more = np.vstack([rising, falling[:, ::-1]]).T
    while (lower[less] > lower[more]).any() or (upper[more] < upper[less]).any():
        np.maximum.at(lower, more, lower[less])
        np.minimum.at(upper, less, upper[more])
    return lower, upper
