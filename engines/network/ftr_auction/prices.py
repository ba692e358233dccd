"""Of the shadow prices that fit the awards, those with the least sum of squares."""

import numpy as np
from scipy import sparse

from engines.base.fields import Floats
from engines.network.ftr_auction.limits import Limits, Some
from engines.network.ftr_auction.trading import Trading
from engines.programs.region import Region


def shadow_prices(
    limits: Limits, trading: Trading, traded_mw: Floats, watched: Some, duals: Floats
) -> tuple[Some, Floats]:
    """The limits that are reached, and their prices. The `duals` of `watched` are one fit."""
    portfolio, slack_mw = trading.portfolio_mw(traded_mw), 10 * trading.rounding_mw
    near = limits.near(portfolio, slack_mw)
    reached = near.take(limits.used_mw(near, portfolio) >= limits.limit_mw(near) - slack_mw)
    missed = (duals > 0) & ~np.isin(limits.keys(watched), limits.keys(reached))
    reached = reached.joined(watched.take(missed))
    # The losses that a line does not feel give it one limit many times, and those share alike.
    unfelt = (limits.weights(reached)[1] == 0) & (limits.in_service(reached) == 1)
    kinds = limits.keys(reached._replace(case=np.where(unfelt, 0, reached.case)))
    _, first, kind, copies = np.unique(
        kinds, return_index=True, return_inverse=True, return_counts=True
    )
    known = dict(zip(limits.keys(watched).tolist(), np.maximum(duals, 0).tolist(), strict=True))
    start = [known.get(key, 0.0) for key in limits.keys(reached).tolist()]
    point = np.bincount(kind, start, len(first)).astype(float)

    costs = limits.uses(reached.take(first)).T * trading.sign[:, None]
    worth = trading.sign * trading.price
    floor = np.where(traded_mw < trading.most_mw - slack_mw, worth, -np.inf)
    ceiling = np.where(traded_mw > slack_mw, worth, np.inf)
    # Most rights are far from the margin, and need a row only if the prices come to them.
    counts = np.abs(costs @ point - worth) <= 1e3 * trading.tie
    while True:
        rows = sparse.csr_array(costs[counts]), floor[counts], ceiling[counts]
        fitting = Region(0 * point, np.full(len(point), np.inf), *rows)
        least = fitting.nearest(point, 0 * point, 1 / copies)
        paid = costs @ least
        if not (wronged := ~counts & ((paid < floor) | (paid > ceiling))).any():
            return reached, np.where(least > trading.tie, least / copies, 0)[kind]
        counts |= wronged
