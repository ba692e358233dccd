"""The plants' equilibrium and the network's limits, recomputed from input and result alone."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.base.results import Check
from engines.conjectural.checks import adds_up
from engines.conjectural.network.schema import (
    NetworkCompanyResult,
    NetworkLineResult,
    NetworkPlantResult,
)
from engines.conjectural.network.system import System
from engines.conjectural.schema import SolvedCurve
from engines.network.grid import Grid


class ClearedMarket(Protocol):
    bus: str
    price: float
    quantity_mw: float
    demand: SolvedCurve


class NetworkResult(Protocol):
    plants: list[NetworkPlantResult]
    companies: list[NetworkCompanyResult]
    tariff_revenue: float

    @property
    def markets(self) -> Sequence[ClearedMarket]: ...

    @property
    def lines(self) -> Sequence[NetworkLineResult]: ...


class Audit:
    """A result's figures as arrays, to be held against the system that was given."""

    def __init__(self, system: System, result: NetworkResult) -> None:
        self.system, self.result = system, result
        self.sales_mw = np.array(
            [[plant.sales_mw[bus] for bus in system.market_buses] for plant in result.plants]
        )
        self.output_mw = np.array([plant.output_mw for plant in result.plants])
        self.price, self.quantity_mw, self.intercept, self.slope = np.array(
            [(m.price, m.quantity_mw, m.demand.intercept, m.demand.slope) for m in result.markets]
        ).T
        self.flow_mw = np.array([line.flow_mw for line in result.lines])
        self.traded_mw = float(np.abs(self.sales_mw).sum())
        running = np.abs(system.delivered_cost[self.sales_mw > 0]).max(initial=0.0)
        self.level = float(max(running, np.abs(self.price).max(), np.abs(self.intercept).max()))

    def gains(self, shadow_prices: Floats) -> Floats:
        """What each plant expects from one more MW in each market, after the lines' prices."""
        system = self.system
        congestion = (system.plant_factors @ shadow_prices)[:, None]
        congestion = congestion - system.market_factors @ shadow_prices
        shading = self.slope * system.markup[:, None] * self.sales_mw
        gains = self.price - shading - system.delivered_cost - congestion
        return np.where(system.reaches, gains, -np.inf)

    def checks(self, shadow_prices: Floats) -> list[Check]:
        system, sales_mw, output_mw = self.system, self.sales_mw, self.output_mw
        off_demand = self.intercept - self.slope * self.quantity_mw - self.price
        overload_mw = np.maximum(np.abs(self.flow_mw) - system.limit_mw, 0.0)
        flow_size = np.maximum(self.traded_mw, np.abs(system.shifter_flow_mw).max(initial=0.0))
        held_mw = np.clip(output_mw, system.min_mw, system.max_mw)
        return [
            Check.of("energy_balance", sales_mw.sum(axis=1) - output_mw, output_mw),
            Check.of("energy_balance", sales_mw.sum(axis=0) - self.quantity_mw, self.quantity_mw),
            Check.of("energy_balance", sales_mw[~system.reaches]),
            Check.of("limits", output_mw - held_mw, output_mw),
            Check.of("limits", np.minimum(sales_mw, 0.0)),
            Check.of("flows", self.flow_mw - self._power_flow(), flow_size),
            Check.of("line_limits", overload_mw, flow_size),
            Check.of("price_on_demand", off_demand, self.level),
            Check.of("no_plant_gains", self._reason_to_move(shadow_prices), self.level),
            *self._money(),
        ]

    def _reason_to_move(self, shadow_prices: Floats) -> Floats:
        """The gain per MW of selling more, less or elsewhere. Conjectured profit is concave."""
        gains, rounding = self.gains(shadow_prices), ROUNDING * self.traded_mw
        best = gains.max(axis=1)
        worst = np.where((self.sales_mw > rounding) & self.system.reaches, gains, np.inf).min(
            axis=1
        )
        more = np.where(self.output_mw < self.system.max_mw - rounding, best, 0.0)
        less = np.where(self.output_mw > self.system.min_mw + rounding, -worst, 0.0)
        return np.asarray(np.maximum(np.max([more, less, best - worst], axis=0), 0.0))

    def _power_flow(self) -> Floats:
        """From the injections at the buses, without the factors that the solvers derive."""
        given = self.system.given
        injected_mw = dict.fromkeys(self.system.buses, 0.0)
        for plant, settled in zip(given.plants, self.result.plants, strict=True):
            injected_mw[plant.bus] += settled.output_mw
        for market in self.result.markets:
            injected_mw[market.bus] -= market.quantity_mw
        if given.reactance_lines:
            grid = Grid.of(given.reactance_lines, self.system.buses, given.base_mva)
            return np.asarray(grid.power_flow(np.array([[*injected_mw.values()]]))[0][0])
        return np.array(
            [sum(f * injected_mw[bus] for bus, f in line.ptdf.items()) for line in given.ptdf_lines]
        )

    def _money(self) -> list[Check]:
        system, plants = self.system, self.result.plants
        tariff, paid, profit = np.array([(p.tariff, p.tariff_paid, p.profit) for p in plants]).T
        costs = system.cost * self.output_mw
        turnover = self.sales_mw @ np.abs(self.price) + np.abs(costs) + paid
        return [
            Check.of("money_balance", self.sales_mw @ self.price - costs - paid - profit, turnover),
            *(
                adds_up(
                    "money_balance", c.profit, [p.profit for p in plants if p.company == c.name]
                )
                for c in self.result.companies
            ),
            Check.of("tariffs", tariff - system.tariff, tariff),
            Check.of("tariffs", paid - tariff * (self.sales_mw * system.away).sum(axis=1), paid),
            adds_up("tariffs", self.result.tariff_revenue, paid.tolist()),
        ]
