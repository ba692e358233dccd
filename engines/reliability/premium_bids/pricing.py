"""What a generator should ask for each block of a contract."""

import math
from collections.abc import Sequence

import numpy as np

from engines.base.fields import Floats
from engines.base.results import ResultModel
from engines.reliability.outage_table import OutageTable, outage_table
from engines.reliability.units import UnitGroup


class PremiumBlock(ResultModel):
    """One block of an offer. Money is per MW, for the whole contract."""

    quantity_mw: float
    """The size of this block."""
    cumulative_mw: float
    """The MW offered up to the end of this block."""
    shortfall_share: float
    """The share of the cumulative MW that is expected to be unavailable."""
    price: float
    """The opportunity cost plus the expected penalty: an average over all the cumulative MW."""
    opportunity_cost: float
    """The expected spot income above the strike price that the contract gives up."""
    expected_penalty: float
    """The expected penalty for MW that are not available."""
    marginal_price: float | None = None
    """The premium to ask for this block: what it adds to the seller's cost, and no less than the
    block before. Null only in a result stored by version 1."""

    @property
    def asking_price(self) -> float:
        """Version 1 asked the average."""
        return self.price if self.marginal_price is None else self.marginal_price


def installed_mw(units: Sequence[UnitGroup]) -> float:
    return math.fsum(group.capacity_mw * group.count for group in units)


def marginal_prices(shortfall_shares: Floats, gain_per_mw: Floats, forfeit_per_mw: float) -> Floats:
    """For equal blocks, with a row for each gain. A MW that is never available pays the forfeit."""
    through = shortfall_shares * np.arange(1, len(shortfall_shares) + 1)
    unavailable = np.clip(np.diff(through, prepend=0), 0, 1)
    added = gain_per_mw[:, None] * (1 - unavailable) + forfeit_per_mw * unavailable
    return np.asarray(np.maximum.accumulate(added, axis=1))


def price_blocks(
    units: Sequence[UnitGroup],
    *,
    gain_per_mw: float,
    hours: float,
    penalty: float,
    offered_share: float,
    blocks: int,
    table: OutageTable | None = None,
) -> list[PremiumBlock]:
    """Equal blocks of the offered capacity; none if nothing is offered.

    Pass the `table` of these units if it is already built.
    """
    offered_mw = offered_share * installed_mw(units)
    if offered_mw == 0:
        return []
    cumulative_mw = offered_mw * np.arange(1, blocks + 1) / blocks
    shortfall_mw = (table or outage_table(units)).expected_shortfall_mw(cumulative_mw)
    shares = np.clip(shortfall_mw / cumulative_mw, 0.0, 1.0)
    (marginal,) = marginal_prices(shares, np.array([gain_per_mw]), penalty * hours)
    return [
        PremiumBlock(
            quantity_mw=offered_mw / blocks,
            cumulative_mw=through_mw,
            shortfall_share=share,
            price=gain_per_mw * (1 - share) + penalty * hours * share,
            opportunity_cost=gain_per_mw * (1 - share),
            expected_penalty=penalty * hours * share,
            marginal_price=asked,
        )
        for through_mw, share, asked in np.column_stack([cumulative_mw, shares, marginal]).tolist()
    ]
