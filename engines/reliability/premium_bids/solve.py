"""Price a generator's offer from its outage table and its price forecast."""

import math

import numpy as np

from engines.base.engine import Cost
from engines.base.results import Notice
from engines.reliability.outage_table import outage_table, table_cost, unit_arrays
from engines.reliability.premium_bids.pricing import price_blocks
from engines.reliability.premium_bids.schema import (
    PremiumBidsInput,
    PremiumBidsResult,
    PremiumOutageState,
)

_NOTHING_OFFERED = Notice(
    code="nothing_offered",
    message="The capacity or the offered share is zero, so there are no blocks to price.",
)


def solve(given: PremiumBidsInput) -> PremiumBidsResult:
    table = outage_table(given.units)
    gain_per_mw = math.fsum(
        level.hours * max(0.0, level.price - given.strike_price) for level in given.price_forecast
    )
    blocks = price_blocks(
        given.units,
        gain_per_mw=gain_per_mw,
        hours=given.hours,
        penalty=given.penalty,
        offered_share=given.offered_share,
        blocks=given.blocks,
        table=table,
    )
    cumulative = np.minimum(table.probability.cumsum(), 1.0)
    states = np.column_stack([table.available_mw, table.probability, cumulative])
    return PremiumBidsResult(
        blocks=blocks,
        gain_per_mw=gain_per_mw,
        outage_table=[
            PremiumOutageState(available_mw=mw, probability=chance, cumulative_probability=up_to)
            for mw, chance, up_to in states[::-1].tolist()
        ],
        rounding_step_mw=table.rounding_step_mw,
        error_bound_mw=table.error_bound_mw,
        warnings=table.warnings + ([] if blocks else [_NOTHING_OFFERED]),
    )


def estimate(given: PremiumBidsInput) -> Cost:
    seconds, states = table_cost(*unit_arrays(given.units))
    seconds += 5e-4 + 3e-6 * states + 5e-7 * len(given.price_forecast)
    return Cost(seconds + given.blocks * (1e-5 + 2e-9 * states), 3 * states + 6 * given.blocks)
