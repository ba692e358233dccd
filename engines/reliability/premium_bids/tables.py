"""Premium bids as tables and headline figures."""

from engines.base.tables import Column, Figure, Table, table_of
from engines.reliability.outage_rows import rows_table
from engines.reliability.premium_bids.schema import PremiumBidsInput, PremiumBidsResult


def tables(_given: PremiumBidsInput, result: PremiumBidsResult) -> list[Table]:
    return [
        table_of(
            "blocks",
            "The premium to ask for each block",
            result.blocks,
            Column("quantity_mw", "MW"),
            Column("cumulative_mw", "MW"),
            Column("shortfall_share"),
            Column("opportunity_cost", "money/MW"),
            Column("expected_penalty", "money/MW"),
            Column("price", "money/MW"),
            Column("marginal_price", "money/MW"),
            leading=True,
        ),
        rows_table(result.outage_table),
        table_of(
            "basis",
            "What the prices rest on",
            [result],
            Column("gain_per_mw", "money/MW"),
            Column("rounding_step_mw", "MW"),
            Column("error_bound_mw", "MW"),
        ),
    ]


def headline(result: PremiumBidsResult) -> list[Figure]:
    offered_mw = sum(block.quantity_mw for block in result.blocks)
    asked = sum(block.quantity_mw * block.asking_price for block in result.blocks)
    average = asked / offered_mw if offered_mw else None
    return [
        Figure("offered_mw", "Capacity offered", offered_mw, "MW"),
        Figure("average_premium", "Average premium", average, "money/MW"),
        Figure("total_premium", "Total premium", asked, "money"),
    ]
