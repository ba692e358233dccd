"""Settle one fleet and load under each design."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from engines.base.engine import Cost
from engines.base.fields import ROUNDING, Floats
from engines.base.results import nullable
from engines.spot.pool.designs import RULES, Market
from engines.spot.pool.ledger import Ledger
from engines.spot.pool.lolp import loss_of_load, loss_of_load_seconds
from engines.spot.pool.market_power import market_power
from engines.spot.pool.merit_order import MeritOrder
from engines.spot.pool.notices import notices
from engines.spot.pool.offers import Offers
from engines.spot.pool.schema import Design, PoolDesignResult, PoolInput, PoolResult


def solve(given: PoolInput) -> PoolResult:
    offers, day = Offers.of(given), given.days(given.periods)
    lolp, rounding = loss_of_load(given, offers)
    # The pool is the yardstick of the other designs, so it is settled even when not asked for.
    ledgers: dict[Design, Ledger] = {"pool": Ledger(given, keeps_series=False)}
    ledgers |= {name: Ledger(given, given.detail == "full") for name in given.chosen_designs}
    smp, purchase_price = np.empty((2, given.periods))
    for span, market in _markets(given, offers, day, lolp):
        smp[span] = market.smp(market.offers.demand_mw)
        purchase_price[span] = market.purchase_price(market.offers.demand_mw)
        for name, ledger in ledgers.items():
            ledger.enter(span, RULES[name](market))

    served_mw = _served_mw(offers)
    served_mwh = served_mw.sum() * given.period_hours
    totals = {name: ledger.revenue.sum() for name, ledger in ledgers.items()}
    yardstick = totals["pool"]
    smps, purchase_prices = nullable(smp), nullable(purchase_price)
    designs = [
        PoolDesignResult(
            name=name,
            total_revenue=totals[name],
            average_price=totals[name] / served_mwh if served_mwh else None,
            change_from_pool_pct=(
                100 * (totals[name] - yardstick) / abs(yardstick) if yardstick else None
            ),
            smp=smps,
            purchase_price=purchase_prices,
            revenue=ledgers[name].revenue.tolist(),
            demand_payment=nullable(_demand_payment(ledgers[name].revenue, offers.demand_mw, day)),
            unserved_mw=(offers.demand_mw - served_mw).tolist(),
            generators=ledgers[name].generators(),
        )
        for name in given.chosen_designs
    ]
    result = PoolResult(
        designs=designs, lolp=lolp.tolist(), market_power=market_power(given, offers)
    )
    result.warnings = [*rounding, *notices(given, result, ledgers)]
    return result


def _markets(
    given: PoolInput, offers: Offers, day: NDArray[np.intp], lolp: Floats
) -> Iterator[tuple[slice, Market]]:
    lowest_mw, peak_mw = np.full(day.max() + 1, np.inf), np.zeros(day.max() + 1)
    np.minimum.at(lowest_mw, day, offers.demand_mw)
    np.maximum.at(peak_mw, day, offers.demand_mw)
    monthly = np.array([generator.capacity_price_per_mw_month for generator in given.generators])
    efficiency = np.array([generator.efficiency or 0.0 for generator in given.generators])
    merit = None
    for span, part in offers.spans():
        if merit is None or len(offers.price) > 1:
            merit = MeritOrder.of(part.price, ties_share=given.tie_break == "pro_rata")
        market = Market(
            offers=part,
            merit=merit,
            lolp=lolp[span],
            voll=given.voll,
            base_load_mw=lowest_mw[day[span]],
            line_mw=given.reference_share * peak_mw[day[span]],
            hourly_capacity_price=monthly / given.hours_per_month,
            efficiency=efficiency,
        )
        yield span, market


def _served_mw(offers: Offers) -> Floats:
    capacity_mw = offers.capacity_mw.sum(axis=1)
    return np.where(capacity_mw < offers.demand_mw * (1 - ROUNDING), capacity_mw, offers.demand_mw)


def _demand_payment(revenue: Floats, demand_mw: Floats, day: NDArray[np.intp]) -> Floats:
    """NaN on a day that has revenue to recover and no load to recover it from."""
    owed, load_mw = np.bincount(day, revenue), np.bincount(day, demand_mw)
    rate = np.divide(owed, load_mw, out=np.where(owed == 0, 0.0, np.nan), where=load_mw > 0)
    return np.asarray(rate[day] * demand_mw + 0.0)


def estimate(given: PoolInput) -> Cost:
    generators, designs = len(given.generators), len(given.chosen_designs)
    cells = generators * given.periods
    values = given.periods * (5 * designs + 1) + generators * (7 * designs + 4)
    if given.detail == "full":
        values += cells * (2 * designs + 1)
    varies = any(
        isinstance(generator.price, list) or isinstance(generator.capacity_mw, list)
        for generator in given.generators
    )
    seconds = 3e-3 + 1e-5 * generators * designs + 1.5e-7 * values
    seconds += cells * 1e-8 * (3 + 1.5 * designs + 12 * varies)
    seconds += 4e-6 * given.periods if given.timezone else 0
    return Cost(seconds + loss_of_load_seconds(given), values)
