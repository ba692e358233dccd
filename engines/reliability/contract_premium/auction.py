"""The premium auction: the cheapest blocks that can deliver the contracted loads."""

import math
from collections.abc import Sequence

import numpy as np

from engines.base.errors import InfeasibleError
from engines.base.fields import Floats
from engines.base.results import Notice
from engines.base.stages import Array, Message
from engines.network.batch import Batch, misses
from engines.network.dispatch import dispatch
from engines.network.grid import Integers
from engines.reliability.contract_premium.market import Market
from engines.reliability.contract_premium.results import PremiumOffer
from engines.reliability.contract_premium.spot import shifter_overload
from engines.reliability.outage_table import outage_table
from engines.reliability.premium_bids.pricing import price_blocks
from engines.reliability.sampling import stream

_SLICES = 8
_REFINEMENTS = 28


class Award(Message):
    """What each generator holds in one pattern."""

    won_mw: Array
    premium: Array


class Auction(Message):
    offers: list[PremiumOffer]
    misses: Array
    warnings: list[Notice]
    # At most this much standard error in the premiums won comes from the pilot.
    pilot_error: float = 0.0

    @property
    def award(self) -> Award:
        return Award(
            won_mw=np.array([offer.won_mw for offer in self.offers]),
            premium=np.array([offer.premium for offer in self.offers]),
        )


def pilot_error(auctions: Sequence[Auction]) -> float:
    """Each pattern has a pilot of its own."""
    return math.hypot(*(auction.pilot_error for auction in auctions))


def require_deliverable(market: Market) -> None:
    """Fail before any sampling if no bids, at any price, could cover the contracted loads."""
    offered_mw = [
        generator.offered_share * sum(units.capacity_mw * units.count for units in fleet)
        for generator, fleet in zip(market.generators, market.fleets, strict=True)
    ]
    _cheapest(market, market.generator_bus, np.array(offered_mw), np.zeros((0, 1, len(offered_mw))))


def hold_auction(market: Market, gain_per_mw: Floats) -> Auction:
    tables = [outage_table(fleet) for fleet in market.fleets]
    bids = [
        price_blocks(
            market.fleets[index],
            gain_per_mw=float(gain_per_mw[index]),
            hours=market.pattern.hours,
            penalty=market.given.penalty,
            offered_share=generator.offered_share,
            blocks=generator.premium_blocks,
            table=tables[index],
        )
        for index, generator in enumerate(market.generators)
    ]
    owner = np.repeat(np.arange(len(bids)), [len(blocks) for blocks in bids])
    size_mw = np.array([block.quantity_mw for blocks in bids for block in blocks])
    price = np.array([block.price for blocks in bids for block in blocks])
    won_mw, missed = _allot(market, market.generator_bus[owner], size_mw, price)
    offers = [
        PremiumOffer(
            pattern=market.pattern.name,
            gain_per_mw=float(gain_per_mw[index]),
            blocks=blocks,
            block_won_mw=won_mw[owner == index].tolist(),
            won_mw=float(won_mw[owner == index].sum()),
            premium=float((won_mw * price)[owner == index].sum()),
        )
        for index, blocks in enumerate(bids)
    ]
    roughest = max(tables, key=lambda table: table.error_bound_mw)
    return Auction(offers=offers, misses=missed, warnings=roughest.warnings)


def _allot(market: Market, bus: Integers, size_mw: Floats, price: Floats) -> tuple[Floats, Floats]:
    """The MW won of each block. Two opposite rankings agree only if no tie matters."""
    ranking = stream(0).random(len(price))
    (one, other), missed = _cheapest(
        market, bus, size_mw, np.array([[price, price], [ranking, -ranking]])
    )
    if np.allclose(one, other, rtol=0, atol=1e-9):
        return one, missed
    return _pro_rata(market, bus, size_mw, price)


def _pro_rata(
    market: Market, bus: Integers, size_mw: Floats, price: Floats
) -> tuple[Floats, Floats]:
    """Share ties in proportion to size, as nearly as the network allows.

    That minimises Σ size × (share won)². Blocks are cut into slices that cost the share they reach,
    and each round cuts twice as finely around the last answer.
    """
    block = np.repeat(np.arange(len(price)), _SLICES + 2)
    share = np.full(len(price), 0.5)
    for refinement in range(_REFINEMENTS):
        near = share[:, None] + np.linspace(-0.5, 0.5, _SLICES + 1) / 2**refinement
        edges = np.pad(np.clip(near, 0, 1), [(0, 0), (1, 1)], constant_values=(0, 1))
        reached = (edges[:, 1:] + edges[:, :-1]).ravel() / 2
        slices_mw, missed = _cheapest(
            market,
            bus[block],
            np.diff(edges).ravel() * size_mw[block],
            np.array([[price[block]], [reached]]),
        )
        share = np.bincount(block, slices_mw[0]) / size_mw
    return share * size_mw, missed


def _cheapest(
    market: Market, bus: Integers, size_mw: Floats, costs: Floats
) -> tuple[Floats, Floats]:
    """Cover all that can be covered, then minimise `costs`: priorities × variants × blocks."""
    grid, contracted_mw = market.grid, market.contracted_mw
    padded = np.pad(costs, [(1, 0), (0, 0), (0, len(contracted_mw))])
    padded[0, :, len(bus) :] = 1
    each = (costs.shape[1], 1)
    batch = Batch(
        column_bus=np.append(bus, market.consumer_bus),
        size_mw=np.tile(np.append(size_mw, contracted_mw), each),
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
            f"{size_mw.sum():.7g} MW are offered, and the intact network delivers "
            f"{max(contracted_mw.sum() - missing_mw, 0):.7g} of the {contracted_mw.sum():.7g} MW "
            "contracted. Raise `offered_share` or line capacities, or lower `contract_share`."
        )
    return np.clip(cleared.column_mw[:, : len(bus)], 0, size_mw), misses(grid, batch, cleared)
