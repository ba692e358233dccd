"""What a run of periods gives: its series, and sums that merge with those of other runs."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import Field

from engines.base.results import Check
from engines.base.stages import Array, Message
from engines.network.nodal.market import Market

# A limit that binds after an outage. Periods are counted from 0, and lines by their position.
SECURITY_ROW = np.dtype(
    [("period", "i8"), ("line", "i8"), ("outage", "i8"), ("flow_mw", "f8"), ("shadow_price", "f8")]
)


class Series(Message):
    """A row for each period. A price that does not exist is NaN."""

    dispatch_mw: Array
    unserved_mw: Array
    price: Array
    energy_price: Array
    flow_mw: Array
    shadow_price: Array
    security: Array
    link_flow_mw: Array = Field(default_factory=lambda: np.zeros((0, 0)))

    @classmethod
    def blank(cls, market: Market) -> Self:
        by_bus, by_line = market.demand_mw.shape, (len(market.periods), len(market.grid.circuits))
        return cls(
            dispatch_mw=np.zeros(market.min_mw.shape),
            unserved_mw=np.zeros(by_bus),
            price=np.full(by_bus, np.nan),
            energy_price=np.full(by_bus, np.nan),
            flow_mw=np.zeros(by_line),
            shadow_price=np.zeros(by_line),
            security=np.zeros(0, SECURITY_ROW),
            link_flow_mw=np.zeros(market.links.upper_mw.shape),
        )

    @classmethod
    def joined(cls, runs: Sequence[Self]) -> Self:
        # Adding 0 turns −0.0 into 0.0.
        joined = {f: np.concatenate([getattr(run, f) for run in runs]) for f in cls.model_fields}
        return cls(**{f: array if f == "security" else array + 0.0 for f, array in joined.items()})


class Totals(Message):
    """Sums over periods, as if each lasted an hour, and extremes."""

    # By bus.
    priced_periods: Array
    price_sum: Array
    lowest_price: Array
    highest_price: Array
    served_mw: Array
    unserved_mw: Array
    load_payment: Array
    # By line.
    peak_flow_mw: Array
    congested_periods: Array
    rent: Array
    # By generator.
    dispatch_mw: Array
    running_cost: Array
    revenue: Array
    unpaid_periods: Array
    # By link.
    link_peak_mw: Array = Field(default_factory=lambda: np.zeros(0))
    link_rent: Array = Field(default_factory=lambda: np.zeros(0))

    @classmethod
    def of(cls, market: Market, series: Series) -> Self:
        priced, price, security = ~np.isnan(series.price), series.price, series.security
        paid = np.where(priced, price, 0.0)
        congested = series.shadow_price != 0
        congested[security["period"] - market.periods.start, security["line"]] = True
        rent = (series.shadow_price * series.flow_mw).sum(axis=0)
        np.add.at(rent, security["line"], security["shadow_price"] * security["flow_mw"])
        unpaid = ~priced[:, market.generator_bus] & (series.dispatch_mw != 0)
        links, link_mw = (
            market.links,
            series.link_flow_mw.reshape(len(price), len(market.links.to_bus)),
        )
        return cls(
            priced_periods=priced.sum(axis=0),
            price_sum=paid.sum(axis=0),
            lowest_price=np.fmin.reduce(price),
            highest_price=np.fmax.reduce(price),
            served_mw=(market.demand_mw - series.unserved_mw).sum(axis=0),
            unserved_mw=series.unserved_mw.sum(axis=0),
            load_payment=(paid * (market.net_load_mw - series.unserved_mw)).sum(axis=0),
            peak_flow_mw=np.abs(series.flow_mw).max(axis=0),
            congested_periods=congested.sum(axis=0),
            rent=rent,
            dispatch_mw=series.dispatch_mw.sum(axis=0),
            running_cost=market.running_cost(series.dispatch_mw),
            revenue=(paid[:, market.generator_bus] * series.dispatch_mw).sum(axis=0),
            unpaid_periods=unpaid.sum(axis=0),
            link_peak_mw=np.abs(link_mw).max(axis=0),
            link_rent=(link_mw * (paid[:, links.to_bus] - paid[:, links.from_bus])).sum(axis=0),
        )

    @classmethod
    def merged(cls, runs: Sequence[Self]) -> Self:
        extremes: dict[str, np.ufunc] = dict.fromkeys(
            ("highest_price", "peak_flow_mw", "link_peak_mw"), np.fmax
        )
        extremes["lowest_price"] = np.fmin
        return cls(
            **{
                field: extremes.get(field, np.add).reduce([getattr(run, field) for run in runs])
                for field in cls.model_fields
            }
        )


class Outcome(Message):
    totals: Totals
    # The periods in which the rule had to choose among prices.
    chosen_periods: list[int]
    # A summary keeps no series, so they are checked before they are dropped.
    series: Series | None
    checks: list[Check]
    # The generators whose offers above `voll` stood idle while load was shed needlessly.
    priced_out: tuple[int, ...] = ()
    # In a power flow, the generators outside their limits and the lines that a loss would overload.
    beyond_limits: tuple[int, ...] = ()
    overloaded_after_loss: tuple[int, ...] = ()
