"""Price a generator's offer from its outage table and its price forecast."""

import math

from engines.base.engine import Cost
from engines.base.results import Notice
from engines.reliability.outage_rows import MOST_ROWS, outage_rows, thinning_warnings
from engines.reliability.outage_table import outage_table, table_cost, unit_arrays
from engines.reliability.premium_bids.pricing import price_blocks
from engines.reliability.premium_bids.schema import PremiumBidsInput, PremiumBidsResult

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
    # Cut at the blocks, a thinned table still gives their prices exactly.
    rows = outage_rows(table, [block.cumulative_mw for block in blocks])
    warnings = table.warnings + thinning_warnings(table, rows)
    return PremiumBidsResult(
        blocks=blocks,
        gain_per_mw=gain_per_mw,
        outage_table=rows,
        rounding_step_mw=table.rounding_step_mw,
        error_bound_mw=table.error_bound_mw,
        warnings=warnings + ([] if blocks else [_NOTHING_OFFERED]),
    )


def estimate(given: PremiumBidsInput) -> Cost:
    seconds, states = table_cost(*unit_arrays(given.units))
    rows = min(states, MOST_ROWS)
    seconds += 5e-4 + 4e-6 * rows + 5e-7 * len(given.price_forecast)
    return Cost(seconds + given.blocks * (1e-5 + 2e-9 * states), 5 * rows + 7 * given.blocks)
