"""What an oligopoly's result says, in sentences."""

from engines.base.wording import Wording, percent, same, sentence
from engines.conjectural.findings import HOURLY, NO_TRADE, largest_share, outcome
from engines.conjectural.oligopoly.schema import OligopolyInput, OligopolyResult


def findings(_given: OligopolyInput, result: OligopolyResult, currency: str | None) -> list[str]:
    if not result.quantity_mw:
        return [NO_TRADE]
    say, fair = Wording(currency), result.competitive.price
    price, benchmark = say.pair(result.price, fair, "money/MWh")
    told = f"The market trades {say(result.quantity_mw, 'MW')} at {price}, "
    profit = f"Together the firms {outcome(result.total_profit, say)}"
    if len(result.firms) == 1:
        profit = f"The firm {outcome(result.total_profit, say, 's')}"
    if same(result.price, fair):
        told += "as it would under perfect competition"
    else:
        excess = (
            f"{percent(result.price / fair - 1)} above" if 0 < fair < result.price else "against"
        )
        told += f"{excess} the competitive price of {benchmark}"
        profit += f", and market power wastes {say(result.deadweight_loss, HOURLY)} of surplus"
    shares = largest_share("firm", "output", {firm.name: firm.output_mw for firm in result.firms})
    return [sentence(each) for each in (told, shares, profit)]
