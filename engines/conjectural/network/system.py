"""Plants, markets and lines as arrays: who reaches whom, at what cost and with what flows."""

from collections.abc import Sequence

import numpy as np

from engines.base.errors import InfeasibleError
from engines.base.fields import Floats
from engines.conjectural.network.schema import NetworkInput
from engines.network.grid import Grid

# A distribution factor under this is rounding.
_NO_FACTOR = 1e-13


class System:
    """Arrays with two axes are plants by markets, or plants or markets by lines."""

    def __init__(self, given: NetworkInput, market_buses: Sequence[str]) -> None:
        self.given, self.market_buses = given, market_buses
        self.buses = given.buses(market_buses[0])
        position = {bus: index for index, bus in enumerate(self.buses)}
        self.plant_bus = np.array([position[plant.bus] for plant in given.plants])
        self.market_bus = np.array([position[bus] for bus in market_buses])
        self.cost, self.markup, self.min_mw, self.max_mw = np.array(
            [(plant.cost, 1 + plant.cv, plant.min_mw, plant.max_mw) for plant in given.plants],
            float,
        ).T
        self.reference_bus: str | None = given.reference_bus or market_buses[0]
        factors = self._from_reactances() if given.reactance_lines else self._from_ptdf()
        factors[np.abs(factors) < _NO_FACTOR] = 0.0
        self.plant_factors, self.market_factors = factors[self.plant_bus], factors[self.market_bus]
        charges = self.plant_factors * np.array([line.tariff for line in given.lines])
        self.tariff: Floats = (
            np.abs(charges).sum(axis=1)
            if given.tariff_rule == "sum_of_absolute"
            else np.abs(charges.sum(axis=1))
        )
        self.reaches = self.island[self.plant_bus, None] == self.island[self.market_bus]
        self.away = self.plant_bus[:, None] != self.market_bus
        self.delivered_cost: Floats = self.cost[:, None] + self.tariff[:, None] * self.away
        self.limited = np.flatnonzero(np.isfinite(self.limit_mw))

    def _from_reactances(self) -> Floats:
        grid = Grid.of(self.given.reactance_lines, self.buses, self.given.base_mva)
        self.island = grid.island
        self.limit_mw = grid.limits_mw(grid.circuits)
        self.shifter_flow_mw: Floats = grid.power_flow(np.zeros((1, len(self.buses))))[0][0]
        references = grid.references.copy()
        # Each island's first market, unless the chosen reference is in that island.
        for bus in [*self.market_bus[::-1], self.buses.index(str(self.reference_bus))]:
            references[grid.island[bus]] = bus
        factors = grid.without_shifts().power_flow(np.eye(len(self.buses)))[0]
        return np.asarray(factors - factors[references[grid.island]])

    def _from_ptdf(self) -> Floats:
        lines = self.given.ptdf_lines
        self.island = np.zeros(len(self.buses), np.intp)
        self.limit_mw = np.array(
            [np.inf if n.capacity_mw is None else n.capacity_mw for n in lines]
        )
        self.shifter_flow_mw = np.zeros(len(lines))
        if any(line.ptdf.get(str(self.reference_bus)) for line in lines):
            self.reference_bus = next(iter(self.given.zero_buses()), None)
        return np.array([[line.ptdf.get(bus, 0.0) for line in lines] for bus in self.buses])

    def flows(self, output_mw: Floats, quantity_mw: Floats) -> Floats:
        """For one trade, or for a row of each per candidate."""
        traded = output_mw @ self.plant_factors - quantity_mw @ self.market_factors
        return np.asarray(traded + self.shifter_flow_mw)

    def require_outlets(self) -> None:
        for plant, reached in zip(self.given.plants, self.reaches, strict=True):
            if plant.min_mw and not reached.any():
                raise InfeasibleError(
                    f"Plant {plant.name!r} must run {plant.min_mw:g} MW, but the island of its "
                    f"bus {plant.bus!r} has no market. Lower its min_mw, or connect it to one."
                )
