"""The plants and lines that both network engines are given, and answer with."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from engines.base.fields import (
    InputModel,
    Location,
    Name,
    NonNegative,
    Number,
    UniqueNames,
    refuse,
    refuse_all,
)
from engines.base.results import ResultModel
from engines.conjectural.schema import Conjecture
from engines.network.bus_ties import require_shifts_to_cancel
from engines.network.grid import Grid
from engines.network.lines import Line, buses_of, require_known_buses

_LARGEST_FACTOR = 1e4


class NetworkPlant(InputModel):
    """A plant, which decides for itself what to sell in every market that it can reach."""

    name: Name
    """Unique among the plants."""
    company: Name | None = None
    """Whose profit it adds to. Without one it is a company of its own name."""
    bus: Name
    """Where it produces. The bus needs no market."""
    cost: Number
    """Marginal cost, in money/MWh."""
    cv: Conjecture
    """Conjectural variation: −1 for a price taker, 0 for Cournot, above 0 towards collusion."""
    min_mw: NonNegative = 0
    """Output that runs at any price."""
    max_mw: NonNegative
    """Capacity."""

    @model_validator(mode="after")
    def _minimum_fits(self) -> Self:
        if self.min_mw > self.max_mw:
            refuse(("min_mw",), f"Give at most max_mw ({self.max_mw:g}), not {self.min_mw:g}")
        return self


class TariffLine(Line):
    """A line whose distribution factors follow from the reactances."""

    tariff: NonNegative = 0
    """Money per MWh of flow, as `tariff_rule` counts it."""


class PtdfLine(InputModel):
    """A line given by its power transfer distribution factors."""

    name: Name
    """Unique among the lines."""
    ptdf: Annotated[
        dict[Name, Annotated[Number, Field(ge=-_LARGEST_FACTOR, le=_LARGEST_FACTOR)]],
        Field(min_length=1, max_length=1000),
    ]
    """The flow for each MW injected at a bus. A bus that is left out has a factor of 0."""
    capacity_mw: NonNegative | None = None
    """The most that it carries, either way. Without it there is no limit."""
    tariff: NonNegative = 0
    """Money per MWh of flow, as `tariff_rule` counts it."""

    @model_validator(mode="before")
    @classmethod
    def _factors_alone(cls, data: Any) -> Any:
        if isinstance(data, dict):
            refuse_all(
                ((key,), f"A line with ptdf takes no {key}: leave out one or the other")
                for key in Line.model_fields
                if key in data and key not in cls.model_fields
            )
        return data


def _kind_of(line: Any) -> str:
    by_factors = "ptdf" in line if isinstance(line, dict) else isinstance(line, PtdfLine)
    return "<by ptdf>" if by_factors else "<by reactance>"


MarketLine = Annotated[
    Annotated[TariffLine, Tag("<by reactance>")] | Annotated[PtdfLine, Tag("<by ptdf>")],
    Discriminator(_kind_of),
]


class TariffRules(InputModel):
    """How sales across lines are charged."""

    tariff_rule: Literal["sum_of_absolute", "absolute_of_sum"] = "sum_of_absolute"
    """A MW sold away from bus j pays Σ|tariff × ptdf_j|, or |Σ tariff × ptdf_j|."""
    reference_bus: Name | None = None
    """The bus to which flows are traced, which sets the tariffs. By default the first market's."""


class NetworkInput(TariffRules):
    """Plants that sell across lines. Each engine adds its markets."""

    plants: Annotated[list[NetworkPlant], Field(min_length=1, max_length=200), UniqueNames]
    """The sellers."""
    lines: Annotated[list[MarketLine], Field(max_length=500), UniqueNames] = Field(default=[])
    """The lines, either all with reactances or all with `ptdf`. Without any there is one bus."""
    base_mva: Annotated[float, Field(strict=True, ge=1e-3, le=1e6)] = 100.0
    """The base of the reactances. Only phase shifters depend on it."""

    @property
    def reactance_lines(self) -> list[TariffLine]:
        return [line for line in self.lines if isinstance(line, TariffLine)]

    @property
    def ptdf_lines(self) -> list[PtdfLine]:
        return [line for line in self.lines if isinstance(line, PtdfLine)]

    def buses(self, first_market: str) -> list[str]:
        if self.reactance_lines:
            return buses_of(self.reactance_lines)
        named = [*dict.fromkeys(bus for line in self.ptdf_lines for bus in line.ptdf)]
        reference = self.reference_bus or first_market
        # Tables of factors often leave out their reference, whose column is all zeros.
        return named if reference in named or self.zero_buses() else [*named, reference]

    def zero_buses(self) -> list[str]:
        """The buses that the given factors name, and always as 0."""
        factors = [pair for line in self.ptdf_lines for pair in line.ptdf.items()]
        return sorted({bus for bus, _ in factors} - {bus for bus, factor in factors if factor})

    def require_network(self, market_buses: Sequence[str]) -> None:
        """Refuse what does not make one network with these markets. Call it from a validator."""
        refuse_all(self._network_faults(market_buses))
        places: list[tuple[Location, str]] = [
            *((("markets", index, "bus"), bus) for index, bus in enumerate(market_buses)),
            *((("plants", index, "bus"), plant.bus) for index, plant in enumerate(self.plants)),
            *([(("reference_bus",), self.reference_bus)] if self.reference_bus else []),
        ]
        if not self.lines:
            reason = f"Without lines there is one bus: give {market_buses[0]!r}, or add lines"
            refuse_all((at, reason) for at, bus in places if bus != market_buses[0])
        require_known_buses(places, self.buses(market_buses[0]))
        require_shifts_to_cancel(self.reactance_lines, self.base_mva)
        self._require_determined_flows()

    def _network_faults(self, market_buses: Sequence[str]) -> Iterator[tuple[Location, str]]:
        for index, bus in enumerate(market_buses):
            if (first := market_buses.index(bus)) != index:
                yield ("markets", index, "bus"), f"Market {first} is already at {bus!r}: merge them"
        for index, line in enumerate(self.lines):
            if type(line) is not type(self.lines[0]):
                yield ("lines", index), "Give every line a ptdf, or every line a reactance"
                break
        if any(line.ptdf.get(self.reference_bus or "") for line in self.ptdf_lines):
            reason = "Factors are used as given: name a bus whose ptdf are all 0, or leave this out"
            yield ("reference_bus",), reason

    def _require_determined_flows(self) -> None:
        negative = [i for i, line in enumerate(self.reactance_lines) if line.reactance < 0]
        if not negative:
            return
        grid = Grid.of(self.reactance_lines).without_shifts()
        try:
            largest = np.abs(grid.power_flow(np.eye(len(grid.buses)))[0]).max()
        except RuntimeError:
            largest = np.inf
        if not largest <= _LARGEST_FACTOR:
            reason = "Negative reactances cancel the others, so flows are undetermined: change one"
            refuse(("lines", negative[0], "reactance"), reason)


class NetworkPlantResult(ResultModel):
    name: str
    company: str
    output_mw: float
    sales_mw: dict[str, float]
    """What it sells in each market, by the market's bus."""
    tariff: float
    """What each MW sold away from its bus pays, in money/MWh."""
    tariff_paid: float
    """Money per hour."""
    profit: float
    """Money per hour, after costs and tariffs."""


class NetworkCompanyResult(ResultModel):
    name: str
    output_mw: float
    profit: float


class NetworkLineResult(ResultModel):
    name: str
    flow_mw: float
    limit_mw: float | None
    """The limit of all its circuits together; null where the input sets none."""
