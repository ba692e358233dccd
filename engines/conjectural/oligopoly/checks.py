"""The checks of an oligopoly's result."""

from engines.base.results import Check
from engines.conjectural.checks import adds_up, check_firms, worst_of
from engines.conjectural.fleet import variable_cost
from engines.conjectural.oligopoly.schema import OligopolyInput, OligopolyResult


def check(given: OligopolyInput, result: OligopolyResult) -> list[Check]:
    price, quantity_mw = result.price, result.quantity_mw
    emissions = [r.emissions for firm in result.firms for r in firm.resources]
    return worst_of(
        *check_firms(
            given.firms, given.carbon_price, result.firms, result.demand, price, quantity_mw
        ),
        adds_up("money_balance", result.total_profit, [firm.profit for firm in result.firms]),
        adds_up("emissions", result.emissions, emissions),
        adds_up("emissions", result.carbon_cost, [given.carbon_price * e for e in emissions]),
        _demand_as_given(given, result),
        _surpluses(given, result),
    )


def _demand_as_given(given: OligopolyInput, result: OligopolyResult) -> Check:
    if given.observed:
        wanted = [given.observed.price, given.observed.quantity_mw]
        found = [result.price, result.quantity_mw]
    else:
        assert given.demand is not None
        wanted = [given.demand.intercept, given.demand.slope]
        found = [result.demand.intercept, result.demand.slope]
    return Check.of("demand_as_given", [a - b for a, b in zip(found, wanted, strict=True)], wanted)


def _surpluses(given: OligopolyInput, result: OligopolyResult) -> Check:
    """They add up, and perfect competition gives no less than the oligopoly."""
    fixed_costs = sum(r.fixed_cost for firm in given.firms for r in firm.resources)
    intercept, competitive = result.demand.intercept, result.competitive
    misses = [
        result.consumer_surplus - (intercept - result.price) * result.quantity_mw / 2,
        result.producer_surplus - result.total_profit - fixed_costs,
        result.total_surplus - result.consumer_surplus - result.producer_surplus,
        result.deadweight_loss - (competitive.total_surplus - result.total_surplus),
        min(result.deadweight_loss, 0.0),
    ]
    level = abs(intercept) + abs(result.price) + abs(competitive.price)
    turnover = level * max(competitive.quantity_mw, result.quantity_mw)
    costs = sum(
        abs(variable_cost(r, given.carbon_price, settled.output_mw))
        for firm, outcome in zip(given.firms, result.firms, strict=True)
        for r, settled in zip(firm.resources, outcome.resources, strict=True)
    )
    return Check.of("surpluses", misses, turnover + fixed_costs + costs)
