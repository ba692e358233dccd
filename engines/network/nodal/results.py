"""The result of a nodal market."""

from typing import Literal

from pydantic import Field

from engines.base.results import EngineResult, ResultModel, left_out_of_summary


class NodalBusResult(ResultModel):
    """The price at one bus, and the load shed there."""

    name: str
    mean_price: float | None
    """The mean over the periods that have a price, as are the lowest and the highest."""
    lowest_price: float | None
    highest_price: float | None
    unserved_mwh: float
    price: list[float | None] | None = left_out_of_summary()
    """The cost of one more MWh here, in each period. Null in a period in which nothing sets it."""
    energy_price: list[float | None] | None = left_out_of_summary()
    """The mean price of the bus's island, weighted by demand."""
    congestion_price: list[float | None] | None = left_out_of_summary()
    """The price less the energy price."""
    unserved_mw: list[float] | None = left_out_of_summary()


class NodalLineResult(ResultModel):
    """The flow on one line, over all its circuits, in the intact network."""

    name: str
    peak_flow_mw: float
    """The greatest flow either way."""
    congested_hours: float
    """How long its limit had a shadow price, before or after an outage."""
    congestion_rent: float
    """Shadow price × flow × hours, over its limits before and after outages."""
    flow_mw: list[float] | None = left_out_of_summary()
    shadow_price: list[float] | None = left_out_of_summary()
    """What one more MW of limit would save in an hour. It has the sign of the flow."""
    from_bus: str | None = None
    """Flow is positive away from this bus. Null, as is `to_bus`, in a result of version 1."""
    to_bus: str | None = None
    limit_mw: float | None = None
    """The limit of all its circuits together; null where the input sets none."""


class NodalLinkResult(ResultModel):
    """The flow chosen for one link."""

    name: str
    from_bus: str
    """Flow is positive away from this bus."""
    to_bus: str
    peak_flow_mw: float
    """The greatest flow either way."""
    congestion_rent: float
    """Flow × hours × the price at `to_bus` less that at `from_bus`."""
    flow_mw: list[float] | None = left_out_of_summary()


class NodalGeneratorResult(ResultModel):
    """What one generator makes and earns."""

    name: str
    energy_mwh: float
    cost: float | None
    """The cost of its output, fixed cost included. Null in a power flow."""
    revenue: float | None
    """What it earns at its bus's price. Null if it ran in a period without a price."""
    profit: float | None
    dispatch_mw: list[float] | None = left_out_of_summary()


class NodalSecurityConstraint(ResultModel):
    """A limit that binds in one period, after the loss of one circuit."""

    period: int
    """Counted from 1."""
    line: str
    """The line that would be full."""
    outage: str
    """The line that loses a circuit."""
    flow_mw: float
    """The flow on `line`, after the loss."""
    shadow_price: float
    """What one more MW of this limit would save in an hour. It has the sign of the flow."""


class NodalResult(EngineResult):
    """The least-cost dispatch and its prices."""

    engine: Literal["nodal"] = "nodal"
    total_cost: float | None
    """The cost of generation, fixed costs included. Null in a power flow, as is all money."""
    served_mwh: float
    """The energy that loads get. Negative loads do not count."""
    unserved_mwh: float
    load_payment: float | None
    """What loads pay at their buses' prices, less what negative loads are paid."""
    congestion_rent: float | None
    """What loads pay less what generators earn."""
    buses: list[NodalBusResult]
    lines: list[NodalLineResult]
    links: list[NodalLinkResult] = Field(default=[])
    generators: list[NodalGeneratorResult]
    skipped_outages: list[str]
    """Under `n-1`, the lines whose loss would split the network."""
    security_constraints: list[NodalSecurityConstraint] | None = left_out_of_summary()
