"""How a report shows the tables of an adequacy run."""

from engines.base.views import Rank, View, Views, largest
from engines.reliability.adequacy.horizon import HORIZON
from engines.reliability.adequacy.results import AdequacyResult
from engines.reliability.adequacy.schema import AdequacyInput

_INDICES = {
    "lole_hours": "Time with load lost (LOLE)",
    "lole_days": "Days with the peak unmet",
    "eens_mwh": "Unserved energy (EENS)",
    "loss_events": "Losses of load",
    "mean_event_hours": "Mean length of a loss",
    "loss_days": "Days with any loss",
    "any_loss_probability": "Probability of any loss",
}
_SPREAD = {f"p{share}": f"{share}% of scenarios lose no more" for share in (50, 90, 95, 99)}
_SPREAD["worst_5_percent"] = "Mean of the worst 5%"
_IN_THE_TITLE = [HORIZON.name]
_CREDITS = {"elcc": "Load it can carry (ELCC)", "efc": "Equivalent firm capacity (EFC)"}


def views(_given: AdequacyInput, result: AdequacyResult) -> Views:
    riskiest = Rank(["loss_probability", "demand_mw"], "the riskiest first")
    is_at_risk = any(result.loss_probability)
    return {
        "indices": View(words={"index": _INDICES}, hidden=_IN_THE_TITLE),
        "credits": View(
            True, largest("credit_mw", "credit"), words={"measure": _CREDITS}, hidden=_IN_THE_TITLE
        ),
        "buses": View(is_at_risk, largest("eens_mwh", "loss"), hidden=_IN_THE_TITLE),
        "periods": View(is_at_risk, riskiest),
        "spread": View(words={"statistic": _SPREAD}, hidden=_IN_THE_TITLE),
        "month_by_hour": View(rank=Rank(["loss_probability"], "the riskiest first")),
        "outage_table": View(rank=Rank(["probability"], "the likeliest first")),
    }
