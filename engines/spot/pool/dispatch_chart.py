"""Who meets a pool's demand, through time."""

from collections.abc import Iterator

import numpy as np

from engines.base.charts import Axis, Chart, Layer, StackChart
from engines.base.fields import Floats
from engines.base.wording import Wording, counted, rounded, same
from engines.network.charts import period_edges
from engines.spot.pool.merit_order import MeritOrder
from engines.spot.pool.offers import Offers
from engines.spot.pool.schema import PoolDesignResult, PoolInput, PoolResult
from engines.spot.pool.tables import DESIGN_LABELS

_MOST_LAYERS = 8
_BY_MERIT = ("single_buyer", "pay_as_bid", "pool")


def dispatch_charts(given: PoolInput, result: PoolResult) -> list[Chart]:
    """Nothing for a summary of the sharing designs, whose dispatch is not kept."""
    by_merit = [design for design in result.designs if design.name in _BY_MERIT]
    design = (by_merit or result.designs)[0]
    if not (by_merit or given.detail == "full") or not any(given.demand_mw):
        return []
    layers = list(_layers(given, design))
    if any(design.unserved_mw):
        layers.append(Layer("Unserved", design.unserved_mw, "alert"))
    names = ", ".join(DESIGN_LABELS[each.name].lower() for each in by_merit or [design])
    caption = f"The lowest bids are at the bottom. This is the dispatch under: {names}."
    axis, edges = period_edges(given, given.periods)
    demand = Layer("Demand", given.demand_mw)
    power = Axis("Power", "MW")
    return [StackChart("Dispatch through time", axis, power, edges, layers, demand, caption)]


def _layers(given: PoolInput, design: PoolDesignResult) -> Iterator[Layer]:
    """One for each generator that runs or, of many, for each band of bids."""
    offers = Offers.of(given)
    bids = offers.price.mean(axis=0)
    running = [int(at) for at in bids.argsort(kind="stable") if design.generators[at].energy_mwh]
    bands = [[at] for at in running]
    if len(running) > _MOST_LAYERS:
        levels = np.array_split(np.unique(bids[running]), _MOST_LAYERS)
        bands = [[at for at in running if e[0] <= bids[at] <= e[-1]] for e in levels if len(e)]
    member = np.zeros((len(bids), len(bands)))
    for column, band in enumerate(bands):
        member[band, column] = 1
    for band, mw in zip(bands, _dispatch_mw(given, offers, design, member).T, strict=True):
        low, high = bids[band[0]], bids[band[-1]]
        prices = rounded(low) if same(low, high) else Wording().span([low, high], "")
        mean = " on average" * (len(offers.price) > 1)
        label = f"{counted(len(band), 'generator')} bidding {prices}{mean}"
        yield Layer(label if band[1:] else given.generators[band[0]].name, mw)


def _dispatch_mw(
    given: PoolInput, offers: Offers, design: PoolDesignResult, member: Floats
) -> Floats:
    """A column for each band. A summary's merit order is run again, a span at a time."""
    if given.detail == "full":
        dispatch_mw: Floats = np.array([each.dispatch_mw for each in design.generators], float)
        return dispatch_mw.T @ member
    spans = []
    for _, part in offers.spans():
        merit = MeritOrder.of(part.price, ties_share=given.tie_break == "pro_rata")
        spans.append(merit.dispatch(part.capacity_mw, part.demand_mw, part.demand_mw) @ member)
    return np.vstack(spans)
