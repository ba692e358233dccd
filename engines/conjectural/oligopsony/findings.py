"""What an oligopsony's result says, in sentences."""

from engines.base.wording import Wording, sentence
from engines.conjectural.findings import NO_TRADE, largest_share, outcome
from engines.conjectural.oligopsony.schema import OligopsonyInput, OligopsonyResult


def findings(_given: OligopsonyInput, result: OligopsonyResult, currency: str | None) -> list[str]:
    if not result.quantity_mw:
        return [NO_TRADE]
    say = Wording(currency)
    bought_mw = {retailer.name: retailer.purchase_mw for retailer in result.retailers}
    return [
        f"Retailers buy {say(result.quantity_mw, 'MW')} at {say.price(result.price)}, "
        f"and {outcome(result.total_profit, say)}.",
        sentence(largest_share("retailer", "purchases", bought_mw)),
    ]
