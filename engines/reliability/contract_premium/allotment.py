"""Which blocks win a premium auction: the cheapest that can deliver the contracted loads."""

import numpy as np

from engines.base.errors import InfeasibleError
from engines.base.fields import Floats
from engines.network.batch import Batch, misses
from engines.network.dispatch import dispatch
from engines.network.grid import Integers
from engines.reliability.contract_premium.market import Market
from engines.reliability.contract_premium.spot import shifter_overload
from engines.reliability.sampling import even_slices, stream

_SLICES = 8
_REFINEMENTS = 28
# Over all the auctions solved together, which bounds the memory of their slices.
_MOST_BLOCKS_AT_ONCE = 20_000


def allot(market: Market, bus: Integers, size_mw: Floats, prices: Floats) -> tuple[Floats, Floats]:
    """The MW won of each block at each row of `prices`, and the worst physical misses.

    Two opposite rankings agree only if no tie matters.
    """
    ranking = np.broadcast_to(stream(0).random(len(bus)), prices.shape)
    costs = np.array([np.vstack([prices, prices]), np.vstack([ranking, -ranking])])
    both, missed = cheapest(market, bus, size_mw, costs)
    won_mw, other_mw = np.vsplit(both, 2)
    tied = np.flatnonzero((np.abs(won_mw - other_mw) > 1e-9).any(axis=1))
    if len(tied):
        # Rows that come to the same two extremes have the same blocks tied.
        extremes = np.hstack([won_mw, other_mw])[tied].round(6) + 0.0
        _, firsts, alike = np.unique(extremes, axis=0, return_index=True, return_inverse=True)
        groups = even_slices(0, len(firsts), max(_MOST_BLOCKS_AT_ONCE // len(bus), 1))
        shared = [_pro_rata(market, bus, size_mw, prices[tied[firsts[some]]]) for some in groups]
        won_mw[tied] = np.vstack([mw for mw, _ in shared])[alike]
        missed = np.max([missed, *(more for _, more in shared)], axis=0)
    # The same award can come out a rounding apart, which is no doubt about who wins.
    return np.where(np.abs(won_mw - won_mw[0]) < market.rounding_mw, won_mw[0], won_mw), missed


def _pro_rata(
    market: Market, bus: Integers, size_mw: Floats, prices: Floats
) -> tuple[Floats, Floats]:
    """Share ties in proportion to size, as nearly as the network allows.

    That minimises Σ size × (share won)². Blocks are cut into slices that cost the share they reach,
    and each round cuts twice as finely around the last answer.
    """
    block = np.repeat(np.arange(len(bus)), _SLICES + 2)
    share = np.full(prices.shape, 0.5)
    for refinement in range(_REFINEMENTS):
        near = share[..., None] + np.linspace(-0.5, 0.5, _SLICES + 1) / 2**refinement
        edges = np.pad(np.clip(near, 0, 1), [(0, 0), (0, 0), (1, 1)], constant_values=(0, 1))
        reached = (edges[..., 1:] + edges[..., :-1]).reshape(len(prices), -1) / 2
        slices_mw, missed = cheapest(
            market,
            bus[block],
            np.diff(edges).reshape(reached.shape) * size_mw[block],
            np.array([prices[:, block], reached]),
        )
        share = slices_mw.reshape(*prices.shape, -1).sum(axis=2) / size_mw
    return share * size_mw, missed


def cheapest(
    market: Market, bus: Integers, size_mw: Floats, costs: Floats
) -> tuple[Floats, Floats]:
    """Cover all that can be covered, then minimise `costs`: priorities × variants × blocks."""
    grid, contracted_mw = market.grid, market.contracted_mw
    padded = np.pad(costs, [(1, 0), (0, 0), (0, len(contracted_mw))])
    padded[0, :, len(bus) :] = 1
    each = (costs.shape[1], 1)
    size_mw = np.broadcast_to(size_mw, costs.shape[1:])
    batch = Batch(
        column_bus=np.append(bus, market.consumer_bus),
        size_mw=np.hstack([size_mw, np.tile(contracted_mw, each)]),
        costs=padded,
        load_mw=np.tile(market.by_bus(contracted_mw), each),
        circuits=np.tile(grid.circuits, each),
    )
    if not contracted_mw.any():
        return np.zeros(costs.shape[1:]), np.zeros(3)
    cleared = dispatch(grid, batch)
    if not cleared.solved.all():
        raise shifter_overload(market, "The premium auction")
    missing_mw = cleared.column_mw[0, len(bus) :].sum()
    if missing_mw > market.rounding_mw / 10:
        raise InfeasibleError(
            f"The premium auction of pattern {market.pattern.name!r} is {missing_mw:.7g} MW short: "
            f"{size_mw[0].sum():.7g} MW are offered, and the intact network delivers "
            f"{max(contracted_mw.sum() - missing_mw, 0):.7g} of the {contracted_mw.sum():.7g} MW "
            "contracted. Raise `offered_share` or line capacities, or lower `contract_share`."
        )
    return np.clip(cleared.column_mw[:, : len(bus)], 0, size_mw), misses(grid, batch, cleared)
