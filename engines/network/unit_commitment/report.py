"""The result, from what each window kept."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from engines.base.fields import Floats
from engines.base.results import ResultModel
from engines.base.stages import Message
from engines.network.nodal.market import Market, window
from engines.network.nodal.outcome import Outcome, Series, Totals
from engines.network.nodal.report import report as nodal_report
from engines.network.unit_commitment.checks import check
from engines.network.unit_commitment.notices import notices
from engines.network.unit_commitment.outcome import Accounts, Kept, Periods
from engines.network.unit_commitment.results import (
    CommittedGenerator,
    Payments,
    StoreResult,
    UnitCommitmentResult,
)
from engines.network.unit_commitment.schema import UnitCommitmentInput
from engines.system.costs import capacity_mw

_ROUNDING = 1e-9
_PARTICIPANTS = ("buses", "lines", "links", "generators", "storage")
_AS_IN_NODAL = (
    *("served_mwh", "unserved_mwh", "load_payment", "buses", "lines", "links"),
    *("skipped_outages", "security_constraints"),
)

MessageT = TypeVar("MessageT", bound=Message)


def report(given: UnitCommitmentInput, windows: Sequence[Kept]) -> UnitCommitmentResult:
    if given.detail == "full":
        return _in_full(given, windows)
    # A summary keeps no series, so they are checked before they are dropped.
    full = given.model_copy(update={"detail": "full"})
    result = _in_full(full, windows)
    brief = {name: list(map(_without_series, getattr(result, name))) for name in _PARTICIPANTS}
    brief |= {"security_constraints": None, "checks": check(full, result)}  # type: ignore[dict-item]
    return result.model_copy(update=brief)


def _without_series(item: ResultModel) -> ResultModel:
    series = (name for name, value in item if isinstance(value, list))
    return item.model_copy(update=dict.fromkeys(series))


def _merged(parts: Sequence[MessageT], merge: Callable[[list[Any]], Any]) -> MessageT:
    kind = type(parts[0])
    return kind(
        **{name: merge([getattr(part, name) for part in parts]) for name in kind.model_fields}
    )


def _in_full(given: UnitCommitmentInput, windows: Sequence[Kept]) -> UnitCommitmentResult:
    market, hours = Market.of(given, range(given.periods)), given.period_hours
    series = Series.joined([each.network for each in windows])
    periods = _merged([each.periods for each in windows], np.concatenate)
    accounts = _merged([each.accounts for each in windows], sum)
    totals = Totals.of(market, series)
    network = nodal_report(
        given, [Outcome(totals=totals, chosen_periods=[], series=series, checks=[])]
    )
    stores = _stores(given, market, series, periods)
    total_cost, make_whole = accounts.cost.sum(), accounts.make_whole.sum()
    penalties = given.voll * network.unserved_mwh
    penalties += given.shortfall_price * periods.reserve_shortfall_mw.sum() * hours
    earned = totals.revenue.sum() * hours + sum(store.profit for store in stores)
    rent, turnover = (
        totals.load_payment.sum() * hours - earned,
        np.abs(totals.revenue).sum() * hours,
    )
    only = windows[0].window if len(windows) == 1 else None
    result = UnitCommitmentResult(
        **{name: value for name, value in network if name in _AS_IN_NODAL},
        total_cost=total_cost,
        congestion_rent=rent if abs(rent) > _ROUNDING * turnover else 0.0,
        generators=_generators(given, market, series, periods, accounts),
        objective=total_cost + penalties,
        lower_bound=only and only.lower_bound,
        gap=only and only.gap,
        start_cost=accounts.start_cost.sum(),
        make_whole=make_whole,
        lost_opportunity_cost=accounts.lost_opportunity_cost.sum(),
        reserve_price=periods.reserve_price.tolist(),
        reserve_shortfall_mw=periods.reserve_shortfall_mw.tolist(),
        windows=[each.window for each in windows],
        storage=stores,
        payments=Payments(
            pay_as_bid=total_cost,
            single_buyer=total_cost + _capacity_payments(given),
            pool=accounts.revenue.sum() + make_whole,
        ),
    )
    result.warnings = [*network.warnings, *notices(given, result)]
    return result


def _generators(
    given: UnitCommitmentInput, market: Market, series: Series, periods: Periods, accounts: Accounts
) -> list[CommittedGenerator]:
    hours, output_mw = given.period_hours, series.dispatch_mw
    unused_mwh = np.maximum(market.max_mw - output_mw, 0).sum(axis=0) * hours
    found = []
    for at, generator in enumerate(given.system.generators):
        figures: dict[str, Any] = {name: column[at] + 0.0 for name, column in accounts}
        found.append(
            CommittedGenerator(
                **figures,
                name=generator.name,
                energy_mwh=output_mw[:, at].sum() * hours,
                profit=figures["revenue"] - figures["cost"],
                curtailed_mwh=unused_mwh[at] if generator.renewable else None,
                dispatch_mw=output_mw[:, at].tolist(),
                on=periods.on[:, at].astype(int).tolist(),
                reserve_mw=periods.reserve_mw[:, at].tolist(),
            )
        )
    return found


def _stores(
    given: UnitCommitmentInput, market: Market, series: Series, periods: Periods
) -> list[StoreResult]:
    stores, hours = given.system.storage, given.period_hours
    price = np.nan_to_num(series.price)[:, market.grid.locate([str(s.bus) for s in stores])]
    profit = (price * (periods.discharge_mw - periods.charge_mw)).sum(axis=0) * hours + 0.0
    return [
        StoreResult(
            name=store.name,
            charged_mwh=periods.charge_mw[:, at].sum() * hours,
            discharged_mwh=periods.discharge_mw[:, at].sum() * hours,
            profit=profit[at],
            charge_mw=periods.charge_mw[:, at].tolist(),
            discharge_mw=periods.discharge_mw[:, at].tolist(),
            stored_mwh=periods.stored_mwh[:, at].tolist(),
        )
        for at, store in enumerate(stores)
    ]


def _capacity_payments(given: UnitCommitmentInput) -> float:
    """As in `pool`: for all the capacity that is offered, whether it runs or not."""
    paid = [g for g in given.system.generators if g.capacity_price_per_mw_month]
    offered_mw: Floats = window([capacity_mw(g) for g in paid], range(given.periods)).sum(axis=0)
    monthly = np.array([generator.capacity_price_per_mw_month for generator in paid])
    return float(offered_mw @ monthly) * given.period_hours / given.hours_per_month
