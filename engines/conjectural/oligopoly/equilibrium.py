"""The firms' equilibrium, and what it costs against perfect competition."""

import math

from engines.base.fields import Floats
from engines.conjectural.fleet import Fleet, variable_cost
from engines.conjectural.oligopoly.fit import fit_slope, supply_at
from engines.conjectural.oligopoly.schema import CompetitiveOutcome, OligopolyInput, OligopolyResult
from engines.conjectural.schema import PRICE_TAKER, Firm, SolvedCurve
from engines.conjectural.settlement import (
    idle_firm_warnings,
    lerner_warnings,
    settle_firm,
    trade_warnings,
)


def solve(given: OligopolyInput) -> OligopolyResult:
    fleet = Fleet(given.firms, given.carbon_price)
    demand, price, stretch_mw = _clear(given, fleet)
    firms = [
        settle_firm(firm, outputs_mw, price, demand.slope, given.carbon_price)
        for firm, outputs_mw in zip(given.firms, fleet.dispatch(stretch_mw), strict=True)
    ]
    quantity_mw = math.fsum(firm.output_mw for firm in firms)
    total_profit = math.fsum(firm.profit for firm in firms)
    emissions = math.fsum(r.emissions for firm in firms for r in firm.resources)
    consumer_surplus = demand.slope * quantity_mw**2 / 2
    fixed_costs = math.fsum(r.fixed_cost for firm in given.firms for r in firm.resources)
    total_surplus = consumer_surplus + total_profit + fixed_costs
    competitive = _compete(given, demand)
    shares = [100 * firm.output_mw / quantity_mw for firm in firms if quantity_mw]
    return OligopolyResult(
        price=price,
        quantity_mw=quantity_mw,
        total_profit=total_profit,
        demand=demand,
        firms=firms,
        hhi=math.fsum(share**2 for share in shares) if shares else None,
        emissions=emissions,
        carbon_cost=given.carbon_price * emissions,
        consumer_surplus=consumer_surplus,
        producer_surplus=total_profit + fixed_costs,
        total_surplus=total_surplus,
        competitive=competitive,
        deadweight_loss=max(0.0, competitive.total_surplus - total_surplus),
        warnings=trade_warnings(quantity_mw) + lerner_warnings(price) + idle_firm_warnings(firms),
    )


def _clear(given: OligopolyInput, fleet: Fleet) -> tuple[SolvedCurve, float, Floats]:
    if observed := given.observed:
        slope = fit_slope(fleet, observed)
        demand = SolvedCurve(intercept=observed.price + slope * observed.quantity_mw, slope=slope)
        return demand, observed.price, supply_at(fleet, observed.price, slope)
    assert given.demand is not None
    demand = SolvedCurve(intercept=given.demand.intercept, slope=given.demand.slope)
    return demand, *fleet.clear(demand.intercept, demand.slope)


def _compete(given: OligopolyInput, demand: SolvedCurve) -> CompetitiveOutcome:
    resources = [r for firm in given.firms for r in firm.resources]
    industry = Firm.model_construct(name="all", cv=PRICE_TAKER, resources=resources)
    fleet = Fleet([industry], given.carbon_price)
    price, stretch_mw = fleet.clear(demand.intercept, demand.slope)
    (outputs_mw,) = fleet.dispatch(stretch_mw)
    quantity_mw = math.fsum(outputs_mw)
    value = (demand.intercept - demand.slope * quantity_mw / 2) * quantity_mw
    cost = math.fsum(
        variable_cost(r, given.carbon_price, mw)
        for r, mw in zip(resources, outputs_mw, strict=True)
    )
    return CompetitiveOutcome(price=price, quantity_mw=quantity_mw, total_surplus=value - cost)
