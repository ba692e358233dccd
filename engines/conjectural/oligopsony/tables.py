"""An oligopsony's result as tables and headline figures."""

from engines.base.tables import Figure, Table
from engines.conjectural.oligopsony.schema import OligopsonyInput, OligopsonyResult
from engines.conjectural.tables import curves_table, market_figures, market_table, retailer_table


def headline(result: OligopsonyResult) -> list[Figure]:
    return market_figures(result.price, result.quantity_mw, result.total_profit)


def tables(_given: OligopsonyInput, result: OligopsonyResult) -> list[Table]:
    return [
        retailer_table(result.retailers),
        market_table(headline(result)),
        curves_table(supply=result.supply),
    ]
