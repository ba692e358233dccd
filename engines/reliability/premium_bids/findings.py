"""What premium bids say, in sentences."""

import math

from engines.base.wording import Wording, percent, same
from engines.reliability.premium_bids.schema import PremiumBidsInput, PremiumBidsResult

_PER_MW = "money/MW"


def findings(given: PremiumBidsInput, result: PremiumBidsResult, currency: str | None) -> list[str]:
    if not (blocks := result.blocks):
        return ["No capacity is offered, so there is no premium to ask."]
    say, whole = Wording(currency), blocks[-1]
    asked = math.fsum(block.quantity_mw * block.asking_price for block in blocks)
    found = [
        f"For {say(whole.cumulative_mw, 'MW')} over {say(given.hours, 'h')}, the generator should "
        f"ask {say(asked)}, an average of {say(asked / whole.cumulative_mw, _PER_MW)}."
    ]
    if not same(blocks[0].asking_price, whole.asking_price):
        first, last = say.pair(blocks[0].asking_price, whole.asking_price, _PER_MW)
        found.append(f"The first of its {len(blocks):,} blocks asks {first}, and the last {last}.")
    found.append(
        f"The contract costs it {say(whole.opportunity_cost, _PER_MW)} in spot income given up and "
        f"{say(whole.expected_penalty, _PER_MW)} in expected penalties, with "
        f"{percent(whole.shortfall_share)} of the offer expected to be unavailable."
    )
    return found
