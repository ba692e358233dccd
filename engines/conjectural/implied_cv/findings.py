"""What implied conjectures say, in sentences."""

from collections import Counter

from engines.base.wording import Wording, counted, highest, listed, lowest, same
from engines.conjectural.implied_cv.schema import ImpliedCvInput, ImpliedCvResult
from engines.conjectural.schema import PRICE_TAKER
from engines.network.charts import titled

_COURNOT = 0.0
_SCALE = "where -1 is a price taker and 0 is Cournot"
# What one does, and what several do.
_COLLUDING = "holds back more than Cournot", "hold back more than Cournot"
_AS_COURNOT = "acts as Cournot", "act as Cournot"
_BETWEEN = "lies between price taking and Cournot", "lie between price taking and Cournot"
_TAKING = "takes the price", "take the price"
_LOSING = "trades at a loss", "trade at a loss"
_IDLE = "does not trade", "do not trade"


def findings(_given: ImpliedCvInput, result: ImpliedCvResult, _currency: str | None) -> list[str]:
    who, players = ("firm", result.firms) if result.firms else ("retailer", result.retailers)
    known = {titled(who, each.name): each.cv for each in players if each.cv is not None}
    if not known:
        return [f"No {who} traded, so no conjecture is revealed."]
    least, most = lowest(known), highest(known)
    low, high = Wording().pair(least.value, most.value, "")
    told = f"is {high} for {most}"
    if not same(least.value, most.value):
        told = f"is highest for {most}, at {high}, and lowest for {least}, at {low}"
    kinds = Counter(_kind(each.cv) for each in players).most_common()
    counts = listed([counted(count, *kind) for kind, count in kinds], len(kinds))
    behaviour = f"Of {counted(len(players), who)}, {counts}"
    if len(kinds) == 1:
        behaviour = f"{'Every' if players[1:] else 'The'} {who} {kinds[0][0][0]}"
    return [f"The conjectural variation {told}, {_SCALE}.", f"{behaviour}."]


def _kind(cv: float | None) -> tuple[str, str]:
    if cv is None:
        return _IDLE
    if same(cv, PRICE_TAKER):
        return _TAKING
    if same(cv, _COURNOT):
        return _AS_COURNOT
    return _LOSING if cv < PRICE_TAKER else _BETWEEN if cv < _COURNOT else _COLLUDING
