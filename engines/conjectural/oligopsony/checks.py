"""The checks of an oligopsony's result."""

from engines.base.results import Check
from engines.conjectural.checks import adds_up, check_retailers, worst_of
from engines.conjectural.oligopsony.schema import OligopsonyInput, OligopsonyResult
from engines.conjectural.schema import SolvedCurve


def check(given: OligopsonyInput, result: OligopsonyResult) -> list[Check]:
    supply = SolvedCurve(intercept=given.supply.intercept, slope=given.supply.slope)
    retailers = result.retailers
    return worst_of(
        *check_retailers(given.retailers, retailers, supply, result.price, result.quantity_mw),
        adds_up("money_balance", result.total_profit, [r.profit for r in retailers]),
    )
