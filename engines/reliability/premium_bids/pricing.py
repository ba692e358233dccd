"""What a generator should ask for each block of a contract."""

import math
from collections.abc import Sequence

import numpy as np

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
    """The premium to ask: the opportunity cost plus the expected penalty."""
    opportunity_cost: float
    """The expected spot income above the strike price that the contract gives up."""
    expected_penalty: float
    """The expected penalty for MW that are not available."""


def installed_mw(units: Sequence[UnitGroup]) -> float:
    return math.fsum(group.capacity_mw * group.count for group in units)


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
    return [
        PremiumBlock(
            quantity_mw=offered_mw / blocks,
            cumulative_mw=through_mw,
            shortfall_share=share,
            price=gain_per_mw * (1 - share) + penalty * hours * share,
            opportunity_cost=gain_per_mw * (1 - share),
            expected_penalty=penalty * hours * share,
        )
        for through_mw, share in zip(cumulative_mw.tolist(), shares.tolist(), strict=True)
    ]
