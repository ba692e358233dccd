"""Premium bids as charts."""

from engines.base.charts import Axis, BarChart, Bars, Chart, Curve, CurveChart
from engines.base.wording import rounded
from engines.network.charts import held
from engines.reliability.premium_bids.schema import PremiumBidsInput, PremiumBidsResult

_MOST_BAR_BLOCKS = 8


def charts(_given: PremiumBidsInput, result: PremiumBidsResult) -> list[Chart]:
    if not (blocks := result.blocks):
        return []
    edges_mw = [0.0, *(block.cumulative_mw for block in blocks)]
    bid = {
        "Average premium": [block.price for block in blocks],
        "Opportunity cost": [block.opportunity_cost for block in blocks],
        "Expected penalty": [block.expected_penalty for block in blocks],
    }
    caption = (
        "The average premium, over all the MW up to the end of a block and for the whole contract, "
        "is the spot income given up above the strike price plus the penalty expected for outages."
    )
    if blocks[0].marginal_price is not None:
        bid["Marginal price"] = [block.asking_price for block in blocks]
        caption += " The marginal price is what to ask for the block itself."
    return [
        _by_block(
            "The premium for each block, and its two parts",
            Axis("Premium", "money/MW"),
            edges_mw,
            bid,
            caption,
        ),
        _by_block(
            "How much of the offer is expected to be unavailable",
            Axis("Expected shortfall", "%"),
            edges_mw,
            {"Expected shortfall": [100 * block.shortfall_share for block in blocks]},
            "As a share of all the MW offered up to the end of each block. "
            "The expected penalty is in proportion to it.",
        ),
    ]


def _by_block(
    title: str, axis: Axis, edges_mw: list[float], series: dict[str, list[float]], caption: str
) -> Chart:
    """Bars for a few blocks, and steps for many."""
    if len(edges_mw) - 1 <= _MOST_BAR_BLOCKS:
        names = [f"Up to {rounded(mw, 2)} MW" for mw in edges_mw[1:]]
        groups = [Bars(label, values) for label, values in series.items()]
        return BarChart(title, axis, names, groups, caption=caption)
    curves = [Curve(label, edges_mw, held(values), "steps") for label, values in series.items()]
    return CurveChart(title, Axis("Capacity offered", "MW"), axis, curves, caption=caption)
