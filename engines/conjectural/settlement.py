"""What firms and retailers earn from their quantities at a price."""

import math
from collections.abc import Sequence

from engines.base.fields import ROUNDING
from engines.base.results import Notice
from engines.conjectural.fleet import cost_with_carbon, variable_cost
from engines.conjectural.schema import (
    Firm,
    FirmResource,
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
    last_cost = _last_mw_cost(running, carbon_price, ROUNDING * output_mw)
    return FirmResult(
        name=firm.name,
        output_mw=output_mw,
        profit=price * output_mw - costs,
        marginal_cost=price - margin,
        lerner_index=margin / price if price > 0 else None,
        last_mw_cost=last_cost,
        last_mw_lerner_index=1 - last_cost / price if last_cost is not None and price > 0 else None,
        resources=[
            FirmResourceResult(
                name=r.name,
                output_mw=mw,
                capacity_rent=_rent(price - margin, _cost_at(r, carbon_price, mw)),
                emissions=r.emission_rate * mw,
            )
            for r, mw in running
        ],
    )


def _cost_at(resource: FirmResource, carbon_price: float, output_mw: float) -> float:
    return cost_with_carbon(resource, carbon_price) + resource.cost_slope * output_mw


def _last_mw_cost(
    running: Sequence[tuple[FirmResource, float]], carbon_price: float, rounding_mw: float
) -> float | None:
    """Of the dearest resource that could be turned down, or else the dearest that must run."""
    chosen = [(r, mw) for r, mw in running if mw > r.min_mw + rounding_mw]
    last = chosen or [(r, mw) for r, mw in running if mw > rounding_mw]
    return max((_cost_at(r, carbon_price, mw) for r, mw in last), default=None)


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


def idle_firm_warnings(firms: Sequence[FirmResult]) -> list[Notice]:
    """When every firm is idle, `no_trade` says so."""
    idle = [firm.name for firm in firms if firm.last_mw_cost is None]
    named = ", ".join(map(repr, idle[:5])) + (f" and {len(idle) - 5:,} more" if idle[5:] else "")
    message = (
        "A firm that produces nothing has no last MW, so last_mw_cost and last_mw_lerner_index "
        f"are null for {named}."
    )
    return [Notice(code="no_last_mw_cost", message=message)] if 0 < len(idle) < len(firms) else []


def lerner_warnings(price: float) -> list[Notice]:
    message = "The price is not positive, so the Lerner indices, which are shares of it, are null."
    return [] if price > 0 else [Notice(code="no_lerner_index", message=message)]
