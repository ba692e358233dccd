"""What firms and retailers earn from their quantities at a price."""

import math
from collections.abc import Sequence

from engines.base.results import Notice
from engines.conjectural.fleet import cost_with_carbon, variable_cost
from engines.conjectural.schema import (
    Firm,
    FirmResourceResult,
    FirmResult,
    Retailer,
    RetailerResult,
)


def settle_firm(
    firm: Firm, outputs_mw: Sequence[float], price: float, demand_slope: float, carbon_price: float
) -> FirmResult:
    output_mw = math.fsum(outputs_mw)
    margin = demand_slope * (1 + firm.cv) * output_mw
    running = list(zip(firm.resources, outputs_mw, strict=True))
    costs = math.fsum(variable_cost(r, carbon_price, mw) + r.fixed_cost for r, mw in running)
    return FirmResult(
        name=firm.name,
        output_mw=output_mw,
        profit=price * output_mw - costs,
        marginal_cost=price - margin,
        lerner_index=margin / price if price > 0 else None,
        resources=[
            FirmResourceResult(
                name=r.name,
                output_mw=mw,
                capacity_rent=_rent(
                    price - margin, cost_with_carbon(r, carbon_price) + r.cost_slope * mw
                ),
                emissions=r.emission_rate * mw,
            )
            for r, mw in running
        ],
    )


def _rent(firm_cost: float, resource_cost: float) -> float:
    at_the_margin = math.isclose(firm_cost, resource_cost, abs_tol=1e-9)
    return 0.0 if at_the_margin else max(0.0, firm_cost - resource_cost)


def settle_retailer(retailer: Retailer, purchase_mw: float, price: float) -> RetailerResult:
    profit = retailer.retail_price * purchase_mw - price * purchase_mw - retailer.fixed_cost
    return RetailerResult(name=retailer.name, purchase_mw=purchase_mw, profit=profit)


def trade_warnings(quantity_mw: float) -> list[Notice]:
    message = (
        "Nothing is traded: no buyer pays what any seller asks. The price shown is the curve's "
        "intercept, which nobody pays, and market shares do not exist."
    )
    return [] if quantity_mw else [Notice(code="no_trade", message=message)]


def lerner_warnings(price: float) -> list[Notice]:
    message = "The price is not positive, so the Lerner index, a share of it, is null."
    return [] if price > 0 else [Notice(code="no_lerner_index", message=message)]
