"""The premium auction: the cheapest blocks that can deliver the contracted loads."""

import math
from collections.abc import Sequence

import numpy as np

from engines.base.fields import Floats
from engines.base.results import Notice
from engines.base.stages import Array, Message
from engines.reliability.contract_premium.allotment import allot, cheapest
from engines.reliability.contract_premium.market import Market
from engines.reliability.contract_premium.results import PremiumOffer
from engines.reliability.outage_table import OutageTable, outage_table
from engines.reliability.premium_bids.pricing import marginal_prices, price_blocks
from engines.reliability.uncertain import Uncertain


class Award(Message):
    """What each generator holds in one pattern."""

    won_mw: Array
    premium: Array


class Alternatives(Message):
    """The auction held again as other pilots might have left it: a row for each replicate."""

    won_mw: Array
    # How far each generator's premium moves, and the part of that which comes from other winners.
    premium_change: Array
    from_winners: Array


class Auction(Message):
    offers: list[PremiumOffer]
    misses: Array
    warnings: list[Notice]
    # The standard error that the pilot leaves in the premiums won.
    pilot_error: float = 0.0
    alternatives: Alternatives | None = None
    # As in `Spot`, for the pilot.
    priced_out: int = 0

    @property
    def award(self) -> Award:
        return Award(
            won_mw=np.array([offer.won_mw for offer in self.offers]),
            premium=np.array([offer.premium for offer in self.offers]),
        )


def pilot_error(auctions: Sequence[Auction]) -> float:
    """Each pattern has a pilot of its own."""
    return math.hypot(*(auction.pilot_error for auction in auctions))


def pilot_noise(change: Floats, from_winners: Floats) -> Uncertain:
    """The error of figures that move by `change` in each alternative.

    Prices move smoothly, but winners change in jumps that a variance understates. So the interval
    also reaches the longest jump.
    """
    jump = np.abs(from_winners).max(axis=0) / 1.96
    smooth = np.square(change - from_winners).mean(axis=0)
    variance = np.maximum(np.square(change).mean(axis=0), smooth + jump**2)
    return Uncertain.of(np.zeros_like(variance), variance, max(len(change) - 1, 1))


def require_deliverable(market: Market) -> None:
    """Fail before any sampling if no bids, at any price, could cover the contracted loads."""
    free = np.zeros((0, 1, len(market.generators)))
    cheapest(market, market.generator_bus, market.offered_mw, free)


def hold_auction(market: Market, gain_per_mw: Floats) -> Auction:
    """`gain_per_mw` has a value for each generator, or a row of them for each replicate."""
    gains = _plausible_gains(np.atleast_2d(gain_per_mw))
    hours, penalty = market.pattern.hours, market.given.penalty
    tables = [outage_table(fleet) for fleet in market.fleets]
    bids = [
        price_blocks(
            market.fleets[index],
            gain_per_mw=float(gains[0, index]),
            hours=hours,
            penalty=penalty,
            offered_share=generator.offered_share,
            blocks=generator.premium_blocks,
            table=tables[index],
        )
        for index, generator in enumerate(market.generators)
    ]
    owner = np.repeat(np.arange(len(bids)), [len(blocks) for blocks in bids])
    size_mw = np.array([block.quantity_mw for blocks in bids for block in blocks])
    shortfalls = (np.array([block.shortfall_share for block in blocks]) for blocks in bids)
    prices = np.hstack(
        [marginal_prices(u, gains[:, index], penalty * hours) for index, u in enumerate(shortfalls)]
    )
    block_mw, missed = allot(market, market.generator_bus[owner], size_mw, prices)

    def by_seller(amounts: Floats) -> Floats:
        return np.array([np.bincount(owner, row, len(bids)) for row in amounts], float)

    won_mw, as_bid = by_seller(block_mw), by_seller(block_mw * prices)
    premium = _made_whole(market, tables, gains, won_mw, as_bid)
    repriced = _made_whole(market, tables, gains, won_mw[:1], by_seller(block_mw[0] * prices))
    # With no pilot, the one alternative is the auction itself.
    others = slice(1 if len(gains) > 1 else 0, None)
    change, jump = (premium - premium[0])[others], (premium - repriced)[others]
    gain_change, won_change = (gains - gains[0])[others], (won_mw - won_mw[0])[others]
    gain_error = pilot_noise(gain_change, 0 * gain_change).error
    won_error, error = pilot_noise(won_change, won_change).error, pilot_noise(change, jump).error
    offers = [
        PremiumOffer(
            pattern=market.pattern.name,
            gain_per_mw=gains[0, index],
            blocks=blocks,
            block_won_mw=block_mw[0, owner == index].tolist(),
            won_mw=won_mw[0, index],
            premium=premium[0, index],
            make_whole=premium[0, index] - as_bid[0, index],
            gain_standard_error=gain_error[index],
            won_standard_error_mw=won_error[index],
            premium_standard_error=error[index],
        )
        for index, blocks in enumerate(bids)
    ]
    return Auction(
        offers=offers,
        misses=missed,
        warnings=max(tables, key=lambda table: table.error_bound_mw).warnings,
        pilot_error=pilot_noise(change.sum(1)[:, None], jump.sum(1)[:, None]).error[0],
        alternatives=Alternatives(won_mw=won_mw[others], premium_change=change, from_winners=jump),
    )


def _plausible_gains(replicates: Floats) -> Floats:
    """Their mean, then each replicate drawn in until they spread as that mean does."""
    if len(replicates) == 1:
        return replicates
    mean = replicates[0] + (replicates - replicates[0]).mean(axis=0)
    return np.vstack([mean, mean + (replicates - mean) / math.sqrt(len(replicates) - 1)])


def _made_whole(
    market: Market, tables: list[OutageTable], gains: Floats, won_mw: Floats, as_bid: Floats
) -> Floats:
    """Where the gain exceeds the penalty, a first block's first MW cost more than its price."""
    short_mw = np.column_stack(
        [table.expected_shortfall_mw(mw) for table, mw in zip(tables, won_mw.T, strict=True)]
    )
    cost = gains * (won_mw - short_mw) + market.given.penalty * market.pattern.hours * short_mw
    return np.where(cost > as_bid * (1 + 1e-12), cost, as_bid)
