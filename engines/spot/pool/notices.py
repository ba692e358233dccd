"""What a reader of a pool result should know."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import ArrayLike

from engines.base.results import Notice, first_few
from engines.spot.pool.ledger import Ledger
from engines.spot.pool.offers import as_rows
from engines.spot.pool.schema import Design, PoolInput, PoolResult


def notices(given: PoolInput, result: PoolResult, ledgers: Mapping[Design, Ledger]) -> list[Notice]:
    found = [
        *_about_the_market(given, result),
        *_about_voll(given, result),
        *_about_each_design(given, result, ledgers),
        *_about_missing_data(given),
    ]
    return [Notice(code=code, message=message) for code, message in found]


def _about_the_market(given: PoolInput, result: PoolResult) -> Iterator[tuple[str, str]]:
    first = result.designs[0]
    if any(first.unserved_mw):
        unserved_mwh = sum(first.unserved_mw) * given.period_hours
        yield (
            "unserved_demand",
            f"Demand exceeds capacity in {_periods(first.unserved_mw)}: {unserved_mwh:.6g} MWh "
            "is unserved, and the SMP there is voll.",
        )
    if not all(given.demand_mw):
        yield (
            "zero_demand",
            f"Demand is zero in {_periods(np.equal(given.demand_mw, 0))}, so the SMP, purchase "
            "price and residual supply index there are null.",
        )
    if first.average_price is None:
        yield "nothing_served", "No energy is served, so average_price is null."
    if result.market_power.hhi is None:
        yield "no_capacity", "No capacity is offered, so the HHI and capacity shares are null."
    if first.change_from_pool_pct is None:
        yield "no_pool_revenue", "The pool design pays nothing, so change_from_pool_pct is null."


def _about_voll(given: PoolInput, result: PoolResult) -> Iterator[tuple[str, str]]:
    """`voll` enters a period's prices only through a shortage or a `lolp` above 0."""
    at_risk = np.greater(result.lolp, 0) & np.greater(given.demand_mw, 0)
    enters = at_risk | np.greater(result.designs[0].unserved_mw, 0)
    dear = [each for each in given.generators if np.max(each.price) > given.voll]
    if not dear or not enters.any():
        return
    price = as_rows([each.price for each in dear], given.periods)
    capacity_mw = as_rows([each.capacity_mw for each in dear], given.periods)
    above = (price > given.voll) & (capacity_mw > 0) & enters[:, None]
    if names := [dear[index].name for index in np.flatnonzero(above.any(axis=0))]:
        yield (
            "offer_above_voll",
            f"The bids of {first_few(names)} lie above voll, which is {given.voll:.15g}, so lost "
            f"load is priced under an offer in {_periods(above.any(axis=1))}. Give a voll above "
            "every bid, in the currency of the bids.",
        )


def _about_each_design(
    given: PoolInput, result: PoolResult, ledgers: Mapping[Design, Ledger]
) -> Iterator[tuple[str, str]]:
    for design in result.designs:
        ledger = ledgers[design.name]
        if names := [given.generators[i].name for i in np.flatnonzero(ledger.generators_below_bid)]:
            yield (
                "paid_below_bid",
                f"{design.name} pays {first_few(names)} less than the bid for energy, in "
                f"{_periods(ledger.periods_below_bid)}.",
            )
        if None in design.demand_payment:
            periods = _periods([payment is None for payment in design.demand_payment])
            yield (
                "payment_without_load",
                f"{design.name} pays for capacity on a day with no load, so demand_payment is "
                f"null in {periods}.",
            )


def _about_missing_data(given: PoolInput) -> Iterator[tuple[str, str]]:
    """Only where some generators have the figure, which suggests that the rest were forgotten."""
    generators = given.generators
    lacking = [generator.name for generator in generators if generator.efficiency is None]
    if given.designs is None and 0 < len(lacking) < len(generators):
        yield "design_skipped", f"pool_hybrid is left out: no efficiency for {first_few(lacking)}."
    lacking = [generator.name for generator in generators if generator.cost is None]
    if 0 < len(lacking) < len(generators):
        yield "no_cost", f"Profit is null for {first_few(lacking)}, for want of a cost."


def _periods(flags: ArrayLike) -> str:
    numbers = (np.flatnonzero(flags) + 1).tolist()
    return f"period{'s' if len(numbers) > 1 else ''} {first_few(numbers)}"
