"""What the mathematics reads: the engine's own input, and all that a system can add to it."""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from engines.base.fields import Floats, Location, refuse_all
from engines.base.stages import Array
from engines.reliability.adequacy.chronology.faults import with_chronology, without_chronology
from engines.reliability.adequacy.conditions import Conditions
from engines.reliability.adequacy.schema import AdequacyInput, AdequacyUnits


class Problem(AdequacyInput):
    """No caller sends this. `demand_mw` is the sum of the loads, negative ones included."""

    # Empty without a network.
    buses: Annotated[list[str], Field(max_length=10_000)] = Field(default=[])
    # By name, each unit whose capacity varies. Its `capacity_mw` is the greatest of these.
    varying_mw: dict[str, Array] = Field(default={})
    # Periods × buses in the order of their names, in place of `load_shares`.
    load_mw: Array | None = None
    # The same for the negative loads, as supply.
    injected_mw: Array | None = None

    @classmethod
    def of(cls, given: AdequacyInput) -> "Problem":
        if isinstance(given, Problem):
            return given
        fields = {name: getattr(given, name) for name in AdequacyInput.model_fields}
        return cls.model_construct(**fields, buses=given.network_buses)

    @cached_property
    def network_buses(self) -> list[str]:
        return self.buses

    @cached_property
    def uncertain(self) -> list[AdequacyUnits]:
        """The units that both vary and fail, by name."""
        return [unit for unit in self._varying if unit.forced_outage_rate]

    @cached_property
    def firm(self) -> list[AdequacyUnits]:
        """The units that vary and never fail, by name."""
        return [unit for unit in self._varying if not unit.forced_outage_rate]

    @cached_property
    def steady(self) -> list[AdequacyUnits]:
        return [unit for unit in self.units if unit.name not in self.varying_mw]

    @property
    def tabled(self) -> list[AdequacyUnits]:
        """The fleet of the outage table that a result shows."""
        return self.steady + self.uncertain

    @cached_property
    def firm_mw(self) -> Floats:
        return np.asarray(self.capacities_mw(self.firm).sum(axis=0))

    @cached_property
    def conditions(self) -> Conditions:
        return Conditions.of(self)

    def capacities_mw(self, varying: list[AdequacyUnits]) -> Floats:
        """Units × periods."""
        series = [self.varying_mw[str(unit.name)] for unit in varying]
        return np.reshape(series, (len(varying), len(self.demand_mw)))

    def derated_mw(self) -> Floats:
        """How far each of the `uncertain` units is under its greatest capacity, in each period."""
        capacity_mw = self.capacities_mw(self.uncertain)
        return np.asarray(capacity_mw.max(axis=1, keepdims=True) - capacity_mw)

    @property
    def _varying(self) -> list[AdequacyUnits]:
        varying = (unit for unit in self.units if unit.name in self.varying_mw)
        return sorted(varying, key=lambda unit: str(unit.name))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        """The system has checked its own buses and lines."""
        refuse_all(with_chronology(self) if self.chronological else without_chronology(self))
        refuse_all(self._network_faults())
        return self

    def _network_faults(self) -> Iterator[tuple[Location, str]]:
        if self.load_mw is not None:
            yield from self._sampling_faults(self.load_mw.sum(axis=1).tolist())
