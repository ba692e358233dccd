"""The trades of a selection: of those of greatest welfare, the ones that the tie rules choose."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from engines.base.fields import Floats
from engines.network.nodal.program import uncertified
from engines.programs.region import Region
from engines.spot.market_coupling.book import Book
from engines.spot.market_coupling.program import Frame
from engines.spot.market_coupling.search import Selection

# Per MW, a gain or a loss of less than this is a tie.
_TIE = 1e-8


@dataclass(frozen=True)
class Trades:
    frame: Frame
    # The frame's own bounds, with the blocks held to the selection.
    region: Region
    # A value for each of the frame's columns.
    values: Floats
    step_mw: Floats


def trades_of(book: Book, selection: Selection) -> Trades:
    steps, blocks = book.steps, book.blocks
    gain = steps.sign * (selection.duals[steps.cell] - steps.price)
    tied = np.flatnonzero((np.abs(gain) <= _TIE) & (steps.mw > 0))
    step_mw = np.where(gain > _TIE, steps.mw, 0.0)
    frame = Frame.of(book, book.by_cell(steps.sign * step_mw))
    region, width = Region.of(frame.matrix), frame.matrix.width
    region.lower[frame.ratios] = blocks.min_ratio * selection.accepted
    region.upper[frame.ratios] = selection.accepted

    # Ratios are taken in MW too, so that one tolerance serves every column.
    unit_mw = np.ones(width + len(tied))
    unit_mw[frame.ratios] = blocks.size_mw
    entries = steps.sign[tied], (steps.cell[tied], np.arange(len(tied)))
    rows = sparse.hstack([region.rows, sparse.csr_array(entries, (frame.matrix.height, len(tied)))])
    face = replace(
        region,
        lower=np.append(region.lower, np.zeros(len(tied))) * unit_mw,
        upper=np.append(region.upper, steps.mw[tied]) * unit_mw,
        rows=(rows @ sparse.diags_array(1 / unit_mw)).tocsr(),
    )
    orders = np.append(frame.ratios, width + np.arange(len(tied)))
    cost = np.append(frame.matrix.column_figures()[0], (steps.sign * steps.price)[tied]) / unit_mw
    face = face.optimal(cost, selection.duals[: frame.matrix.height], _TIE)

    sells, weight = np.zeros((2, len(unit_mw)))
    sells[orders] = np.append(blocks.volume_mw.sum(axis=1), steps.sign[tied]) > 0
    solver = face.solver(-sells)
    if not solver.solve():
        raise uncertified("a tie could not be settled")
    face = face.optimal(-sells, solver.duals(), _TIE)
    weight[orders] = 1 / np.append(blocks.size_mw, steps.mw[tied])
    point = face.nearest(solver.values, 0 * weight, weight)
    weight[:] = 0
    weight[frame.flows] = 1
    point = face.holding(orders, point).nearest(point, 0 * weight, weight) / unit_mw
    step_mw[tied] = point[width:]
    return Trades(frame, region, np.clip(point[:width], region.lower, region.upper), step_mw)
