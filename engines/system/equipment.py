"""A system's loads, lines, links and stores."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from engines.base.fields import (
    InputModel,
    Name,
    NonNegative,
    Positive,
    Share,
    Varying,
    refuse,
    refuse_all,
)
from engines.network.lines import Line
from engines.system.fields import sparing

Efficiency = Annotated[float, Field(strict=True, ge=1e-3, le=1)]


class SystemLoad(InputModel):
    """A load that does not depend on the price."""

    name: Name
    """Unique among the loads."""
    bus: Name | None = None
    """Where it withdraws. Required when there are lines or links."""
    demand_mw: Varying
    """Its demand: a number, or one value per period. A negative demand is an injection."""
    compensation: Positive | None = sparing(None)
    """Under the contract, what it is paid per MWh of contracted load shed."""
    contract_share: Share | None = sparing(None)
    """The share of its load under contract."""
    interruption_cost: NonNegative | None = sparing(None)
    """What a MWh of contracted load shed costs it. Without it, `compensation`."""
    other_interruption_cost: NonNegative = sparing(0.0)
    """What a MWh of uncontracted load shed costs it."""


class SystemLine(Line):
    """One or more identical circuits between two buses."""

    emergency_mw: NonNegative | None = sparing(None)
    """The most that one circuit carries after the loss of another. Without it, `capacity_mw`."""
    mean_repair_hours: Positive | None = sparing(None)
    """How long a circuit's outage lasts on average."""
    tariff: NonNegative = sparing(0.0)
    """Money per MWh of flow, in the markets that charge for transmission."""

    @model_validator(mode="before")
    @classmethod
    def _from_any_line(cls, data: Any) -> Any:
        return dict(data) if isinstance(data, Line) and not isinstance(data, cls) else data


class Link(InputModel):
    """An HVDC link or a transfer limit: it is lossless, and its flow is chosen."""

    name: Name
    """Unique among the links."""
    from_bus: Name
    """Flow is positive away from this bus."""
    to_bus: Name
    """Flow is positive towards this bus."""
    capacity_mw: Varying
    """The most flow. A negative value forces at least that much the other way."""
    reverse_capacity_mw: Varying | None = None
    """The most flow back; by default `capacity_mw`. A negative value forces that much forward."""
    scheduled_mw: Varying | None = sparing(None)
    """Its flow in a power flow. Wherever generators have costs, the flow is chosen."""
    forced_outage_rate: Share = sparing(0.0)
    """The probability that it is out, from 0 to 1."""
    mean_repair_hours: Positive | None = sparing(None)
    """How long an outage lasts on average."""

    @property
    def reverse_mw(self) -> float | list[float]:
        return self.capacity_mw if self.reverse_capacity_mw is None else self.reverse_capacity_mw

    @model_validator(mode="after")
    def _joins_two_buses(self) -> Self:
        if self.from_bus == self.to_bus:
            refuse(("to_bus",), f"Both ends are at bus {self.to_bus!r}: give two different buses")
        return self


class Store(InputModel):
    """A battery, or any other store of energy."""

    name: Name
    """Unique among the stores."""
    bus: Name | None = None
    """Where it stands. Required when there are lines or links."""
    power_mw: NonNegative
    """The most that it delivers to the bus."""
    charge_mw: NonNegative | None = None
    """The most that it draws from the bus. Without it, `power_mw`."""
    energy_mwh: NonNegative
    """The most that it holds."""
    charge_efficiency: Efficiency = 1.0
    """The share of the energy drawn that is stored."""
    discharge_efficiency: Efficiency = 1.0
    """The share of the energy released that reaches the bus."""
    initial_mwh: NonNegative | None = None
    """What it holds before the first period."""
    final_mwh: NonNegative | None = None
    """The least that it holds after the last period."""
    forced_outage_rate: Share = sparing(0.0)
    """The probability that it is out, from 0 to 1."""
    mean_repair_hours: Positive | None = sparing(None)
    """How long an outage lasts on average."""

    @model_validator(mode="after")
    def _levels_fit(self) -> Self:
        refuse_all(
            ((field,), f"Give at most energy_mwh, which is {self.energy_mwh:g}")
            for field in ("initial_mwh", "final_mwh")
            if (getattr(self, field) or 0) > self.energy_mwh
        )
        return self
