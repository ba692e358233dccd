"""Premium bids held against their input, by plain sums over the outage table."""

from math import fsum

import numpy as np

from engines.base.results import Check
from engines.reliability.outage_rows import check_rows
from engines.reliability.premium_bids.schema import PremiumBidsInput, PremiumBidsResult


def check(given: PremiumBidsInput, result: PremiumBidsResult) -> list[Check]:
    available_mw = np.array([state.available_mw for state in result.outage_table])
    probability = np.array([state.probability for state in result.outage_table])
    installed_mw = fsum(group.count * group.capacity_mw for group in given.units)

    offered_mw = given.offered_share * installed_mw
    sizes_mw = np.array([block.quantity_mw for block in result.blocks])
    size_misses = [sizes_mw.sum() - offered_mw, *(sizes_mw - offered_mw / given.blocks)]

    gain = fsum(f.hours * max(0, f.price - given.strike_price) for f in given.price_forecast)
    forfeit = given.penalty * given.hours
    price_misses = [result.gain_per_mw - gain]
    marginal_misses, cost_before, asked_before = [], 0.0, 0.0
    for block, through_mw in zip(result.blocks, sizes_mw.cumsum(), strict=True):
        unavailable = np.maximum(through_mw - available_mw, 0) @ probability / through_mw
        price_misses += [
            block.opportunity_cost - gain * (1 - unavailable),
            block.expected_penalty - forfeit * unavailable,
            block.price - block.opportunity_cost - block.expected_penalty,
        ]
        cost = through_mw * (gain * (1 - unavailable) + forfeit * unavailable)
        added = (cost - cost_before) / block.quantity_mw
        marginal_misses.append(block.asking_price - max(added, asked_before))
        cost_before, asked_before = cost, block.asking_price
    return [
        *check_rows(given.units, result.outage_table, result.error_bound_mw),
        Check.of("offered_capacity", size_misses, offered_mw),
        Check.of("break_even_prices", price_misses, gain + forfeit),
        Check.of("marginal_prices", marginal_misses, gain + forfeit),
    ]
