"""What plants, companies and lines come to under given sales and prices."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.base.results import Notice
from engines.conjectural.network.schema import (
    NetworkCompanyResult,
    NetworkLineResult,
    NetworkPlantResult,
)
from engines.conjectural.network.system import System


def _onto(values: Floats, *marks: Floats) -> Floats:
    """Remove the rounding that leaves a sum just off its limit."""
    for mark in marks:
        values = np.where(np.isclose(values, mark, rtol=ROUNDING, atol=0), mark, values)
    return values + 0.0


def settle_plants(system: System, sales_mw: Floats, prices: Floats) -> list[NetworkPlantResult]:
    outputs_mw = _onto(sales_mw.sum(axis=1), system.min_mw, system.max_mw)
    paid = system.tariff * (sales_mw * system.away).sum(axis=1)
    profits = ((prices - system.delivered_cost) * sales_mw).sum(axis=1) + 0.0
    return [
        NetworkPlantResult(
            name=plant.name,
            company=plant.company or plant.name,
            output_mw=outputs_mw[index],
            sales_mw=dict(zip(system.market_buses, sales_mw[index].tolist(), strict=True)),
            tariff=system.tariff[index],
            tariff_paid=paid[index],
            profit=profits[index],
        )
        for index, plant in enumerate(system.given.plants)
    ]


def settle_companies(plants: Sequence[NetworkPlantResult]) -> list[NetworkCompanyResult]:
    return [
        NetworkCompanyResult(
            name=name,
            output_mw=math.fsum(plant.output_mw for plant in plants if plant.company == name),
            profit=math.fsum(plant.profit for plant in plants if plant.company == name),
        )
        for name in dict.fromkeys(plant.company for plant in plants)
    ]


def settle_lines(system: System, sales_mw: Floats) -> list[NetworkLineResult]:
    flows_mw = system.flows(sales_mw.sum(axis=1), sales_mw.sum(axis=0))
    flows_mw[np.abs(flows_mw) < 1e-12 * sales_mw.sum()] = 0.0
    flows_mw = _onto(flows_mw, system.limit_mw, -system.limit_mw)
    return [
        NetworkLineResult(name=line.name, flow_mw=mw, limit_mw=None if math.isinf(most) else most)
        for line, mw, most in zip(system.given.lines, flows_mw, system.limit_mw, strict=True)
    ]


def network_warnings(system: System, sales_mw: Floats) -> Iterator[Notice]:
    idle = [bus for bus, mw in zip(system.market_buses, sales_mw.T, strict=True) if not mw.any()]
    if idle:
        yield Notice(
            code="no_trade",
            message=f"Nothing is sold in the market at {', '.join(map(repr, idle))}. The price "
            "shown there is the demand curve's intercept, which nobody pays.",
        )
    if (islands := len(set(system.island.tolist()))) > 1:
        yield Notice(
            code="islands",
            message=f"The lines form {islands} islands. A plant sells only within its own, and an "
            "island without the reference bus takes its factors against its first market.",
        )
    if system.reference_bus is None:
        yield Notice(
            code="no_reference_bus",
            message="No bus has a ptdf of 0 on every line, so reference_bus is null. The factors "
            "were used as given.",
        )
