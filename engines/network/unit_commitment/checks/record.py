"""An input and its result side by side, as arrays with a row for each period."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engines.base.fields import Floats
from engines.network.nodal.checks import series_of
from engines.network.nodal.market import Market
from engines.network.unit_commitment.results import UnitCommitmentResult
from engines.network.unit_commitment.schema import UnitCommitmentInput


def figures(items: Sequence[Any], field: str, default: ArrayLike = np.nan) -> Floats:
    """A field of each item, or `default` where the item or the field is null."""
    found = np.array([None if item is None else getattr(item, field) for item in items], float)
    return np.where(np.isnan(found), default, found)


def seconds(hours: ArrayLike) -> Floats:
    return np.asarray(np.round(np.multiply(hours, 3600.0)))


class Record:
    def __init__(self, given: UnitCommitmentInput, result: UnitCommitmentResult) -> None:
        self.given, self.result, self.windows = given, result, given.windows()
        self.generators = generators = given.system.generators
        self.market = market = Market.of(given, range(given.periods))
        self.series = series_of(given, result)
        self.price = np.nan_to_num(self.series.price)
        self.output_mw = self.series.dispatch_mw
        self.reserve_mw = self.table(result.generators, "reserve_mw")
        self.charge_mw = self.table(result.storage, "charge_mw")
        self.discharge_mw = self.table(result.storage, "discharge_mw")
        self.store_bus = market.grid.locate([str(store.bus) for store in given.system.storage])
        amounts_mw = np.hstack([market.demand_mw, self.output_mw, self.charge_mw])
        self.volume_mw: Floats = np.abs(amounts_mw).sum(axis=1, keepdims=True)

        self.committable = figures(generators, "committable") > 0
        self.initial = [generator.initial for generator in generators]
        self.stated_on = self.table(result.generators, "on")
        self.on = self.stated_on > 0
        on_at_first = ~self.committable | (figures(self.initial, "on", 0) > 0)
        self.was_on = np.vstack([on_at_first, self.on[:-1]])
        self.starts, self.stops = self.on & ~self.was_on, self.was_on & ~self.on
        self.lasted_seconds = self._lasted_seconds()

    def table(self, items: Sequence[Any], field: str) -> Floats:
        rows = np.array([getattr(item, field) for item in items], float)
        return rows.reshape(len(items), self.given.periods).T

    def _lasted_seconds(self) -> Floats:
        """How long each generator had been on, or off, when each period began."""
        now = np.arange(self.given.periods)[:, None] * self.given.period_seconds
        first = -seconds(figures(self.initial, "hours", np.inf))
        switched = np.where(self.starts | self.stops, now, -np.inf)
        return np.asarray(now - np.maximum.accumulate(np.vstack([first, switched[:-1]])))
