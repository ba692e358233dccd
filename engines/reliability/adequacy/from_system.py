"""A system as a fleet: a unit for each generator, facing each load's own series at its bus."""

from typing import Any

import numpy as np

from engines.base.fields import Floats, refuse
from engines.base.results import Notice
from engines.reliability.adequacy.model import Problem
from engines.reliability.adequacy.schema import AdequacySettings
from engines.system.costs import capacity_mw
from engines.system.passed_over import THROUGH_TIME, named
from engines.system.request import Conversion, Origins, SystemInput
from engines.system.schema import System
from engines.system.scope import Scope

_ORIGINS = Origins(
    lists={"units": "generators"}
    | {name: name for name in ("lines", "links", "buses", "loads", "storage")},
    fields={"capacity_mw": "max_mw"},
    places={("demand_mw",): ("system", "loads")},
)
_MOST_PERIODS = 600_000
_MOST_ITEM_PERIODS = 30_000_000


class AdequacySystemInput(SystemInput, AdequacySettings):
    """A system whose generators, circuits and links may fail."""

    replaces = (
        "units",
        "demand_mw",
        "lines",
        "load_shares",
        "base_mva",
        "loads",
        "storage",
        "links",
    )

    def convert(self) -> Conversion:
        self.require_lists("generators", "loads")
        scope = self.scope()
        self._require_size(scope.system)
        if self.chronological:
            return self._through_time(scope)
        # Loads are added in the order of their names, so that the list's own changes no bit.
        order = sorted(range(len(scope.system.loads)), key=lambda at: scope.system.loads[at].name)
        document = self.settings(AdequacySettings) | _fleet(scope.system)
        document["demand_mw"] = _total_mw(scope.demand_mw[order]).tolist()
        if scope.system.has_network:
            document |= _network(scope, order)
        warnings = [*self._warnings(scope.system), *self.without_outage_rates()]
        return Conversion(self.restated(Problem, document, _ORIGINS), warnings)

    def _through_time(self, scope: Scope) -> Conversion:
        system, shared = scope.system, {"name", "bus", "forced_outage_rate", "mean_repair_hours"}
        loads = zip(system.loads, scope.demand_mw.tolist(), strict=True)
        document = self.settings(AdequacySettings) | {
            "units": [
                {name: getattr(generator, name) for name in shared}
                | {"capacity_mw": capacity_mw(generator)}
                for generator in system.generators
            ],
            "loads": [{"name": load.name, "bus": load.bus, "demand_mw": mw} for load, mw in loads],
            "buses": system.bus_names if system.has_network else [],
            **{kind: getattr(system, kind) for kind in ("lines", "links", "storage")},
        }
        unmodelled = self.passed_over(("minimums", "consumption", "reserve", "commitment", "ramps"))
        warnings = [*unmodelled, *self.without_outage_rates()]
        return Conversion(self.restated(Problem, document, _ORIGINS), warnings)

    def _require_size(self, system: System) -> None:
        items = len(system.loads) + len(system.bus_names) + len(system.lines) + len(system.links)
        if self.periods > (most := min(_MOST_PERIODS, _MOST_ITEM_PERIODS // items)):
            location = ("span",) if self.span else next(self.series())[0]
            refuse(location, f"Give at most {most:,} periods for this system, or a shorter `span`")

    def _warnings(self, system: System) -> list[Notice]:
        rated = named(
            line for line in system.lines if line.emergency_mw not in (None, line.capacity_mw)
        )
        can_fail = any(line.availability < 1 for line in system.lines)
        ratings = f"the emergency ratings of {rated}" if rated and can_fail else ""
        return self.passed_over(("minimums", "consumption", *THROUGH_TIME), ratings)


def _fleet(system: System) -> dict[str, Any]:
    units, varying_mw = [], {}
    for generator in system.generators:
        mw, rate = np.asarray(capacity_mw(generator)), generator.forced_outage_rate
        place = {"name": generator.name, "bus": generator.bus}
        units.append(place | {"capacity_mw": float(mw.max()), "forced_outage_rate": rate})
        if mw.min() < mw.max() and rate < 1:
            varying_mw[generator.name] = mw
    return {"units": units, "varying_mw": varying_mw}


def _total_mw(demand_mw: Floats) -> Floats:
    """Loads that cancel leave no residue, which would be lost whenever every unit is out."""
    total_mw = demand_mw.sum(axis=0)
    return np.where(np.abs(total_mw) > 1e-13 * np.abs(demand_mw).sum(axis=0), total_mw, 0.0)


def _network(scope: Scope, order: list[int]) -> dict[str, Any]:
    system = scope.system
    column = {bus: at for at, bus in enumerate(sorted(system.bus_names))}
    load_mw, injected_mw = np.zeros((2, len(column), scope.periods))
    for at in order:
        bus, demand_mw = column[str(system.loads[at].bus)], scope.demand_mw[at]
        load_mw[bus] += np.maximum(demand_mw, 0)
        injected_mw[bus] += np.maximum(-demand_mw, 0)
    return {
        "buses": system.bus_names,
        "lines": system.lines,
        "links": system.links,
        "base_mva": system.base_mva,
        "load_mw": load_mw.T,
        "injected_mw": injected_mw.T,
    }
