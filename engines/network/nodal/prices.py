"""One set of prices among those that support a dispatch.

The first rows of a program are the balances of its islands, and the others are limits on flows.
"""

from dataclasses import dataclass, replace

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.network.nodal.factoring import LARGE, Factored
from engines.network.nodal.program import TIE, Program, Solution, noise_of, settled
from engines.network.nodal.quadratic import solve_quadratic


@dataclass(frozen=True)
class Prices:
    # The price at each island's reference bus, or NaN if nothing sets one, then each limit's dual.
    duals: Floats
    # Whether some generator or shedding is between its bounds.
    has_margin: bool
    # Whether the margin left the rule a choice of prices.
    chosen: bool


def choose_prices(
    program: Program, values: Floats, duals: Floats, balances: int = 1, links: int = 0
) -> Prices:
    """Of the prices that support a dispatch, the least congested; of those, the lowest.

    Where there is no lowest, because nothing can be turned down, it takes the highest.
    """
    height, own = len(duals), len(values) - 2 * links
    if links:
        program, values, duals = _links_as_limits(program, values, duals, links)
    can_fall, can_rise = values - program.lower > ROUNDING, program.upper - values > ROUNDING
    activity, marginal = program.matrix @ values, program.marginal_cost(values)
    duals = np.where(np.abs(duals) > noise_of(duals), duals, 0.0)
    at_floor = (activity - program.row_lower <= ROUNDING) | (duals > 0)
    at_ceiling = (program.row_upper - activity <= ROUNDING) | (duals < 0)
    at_floor[:balances] = at_ceiling[:balances] = True
    full, margin = at_floor | at_ceiling, can_fall & can_rise
    rows = program.matrix[full]
    unfixed = Factored.of(rows[:, margin]).unfixed
    if unfixed.size and len(rows) > 1:
        unit, price = np.abs(duals).max(initial=1), duals @ program.matrix
        floor = np.where(margin, price, np.minimum(marginal, price))
        ceiling = np.where(margin, price, np.maximum(marginal, price))
        least_congested = Program(
            np.zeros(len(rows)),
            np.where(np.arange(len(rows)) < balances, 0.0, 1.0),
            np.where(at_ceiling[full], -np.inf, 0),
            np.where(at_floor[full], np.inf, 0),
            rows.T,
            np.where(can_fall, floor / unit, -np.inf),
            np.where(can_rise, ceiling / unit, np.inf),
        )
        least = _least(least_congested, duals[full] / unit, unfixed)
        duals[full] = np.where(np.abs(least) > TIE, least, 0.0) * unit
    # Only the level that all the islands share is left to choose.
    gaps = duals[:balances] - duals[0]
    duals[:balances] = np.where(np.abs(gaps) > noise_of(duals), gaps, 0.0)
    break_even = (marginal - duals @ program.matrix)[:own]
    if can_fall[:own].any():
        duals[:balances] += break_even[can_fall[:own]].max()
    else:
        duals[:balances] += break_even[can_rise[:own]].min() if can_rise[:own].any() else np.nan
    chosen = bool(unfixed.size) and np.abs(unfixed.T @ rows).max() > 1e-6
    return Prices(duals[:height], bool(margin[:own].any()), bool(chosen))


def _least(program: Program, start: Floats, ways: Floats) -> Floats:
    moves = np.ones(len(start), bool)
    if len(start) >= LARGE:
        program, moves = program.around(start, ways)
    guess, least = Solution(start[moves], np.zeros(len(program.matrix))), start.copy()
    least[moves] = settled(solve_quadratic(program, guess)).values
    return least


def _links_as_limits(
    program: Program, values: Floats, duals: Floats, links: int
) -> tuple[Program, Floats, Floats]:
    """Each link as one free column and a limit, whose dual is congestion like a line's."""
    width = len(values) - links
    forward, free = slice(width - links, width), np.full(links, np.inf)
    limited = replace(
        program,
        cost=program.cost[:width],
        slope=program.slope[:width],
        lower=np.append(program.lower[: forward.start], -free),
        upper=np.append(program.upper[: forward.start], free),
        matrix=np.vstack([program.matrix[:, :width], np.eye(links, width, forward.start)]),
        row_lower=np.append(program.row_lower, -program.upper[width:]),
        row_upper=np.append(program.row_upper, program.upper[forward]),
    )
    net = np.append(values[: forward.start], values[forward] - values[width:])
    return limited, net, np.append(duals, -duals @ program.matrix[:, forward])
