"""A system as one run sees it: cut to its periods, with or without its network."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel

from engines.base.fields import Floats, by_period
from engines.system.schema import AT_A_BUS, ONE_BUS, VARYING, System

ModelT = TypeVar("ModelT", bound=BaseModel)


@dataclass(frozen=True)
class Scope:
    """The lists keep their order, so a place in one is a place in the system as it was sent."""

    # Every generator, load and store has a bus.
    system: System
    periods: int
    load_scale: float | list[float]

    @cached_property
    def demand_mw(self) -> Floats:
        """Loads × periods, scaled."""
        demand_mw = by_period([load.demand_mw for load in self.system.loads], self.periods)
        demand_mw *= self.load_scale
        return demand_mw


def changed(item: ModelT, changes: dict[str, Any]) -> ModelT:
    return item.model_copy(update=changes) if changes else item


def within(system: System, periods: slice) -> System:
    """Every series cut to those periods."""

    def cut(item: ModelT, fields: tuple[str, ...]) -> ModelT:
        values = {field: getattr(item, field) for field in fields}
        return changed(item, {f: v[periods] for f, v in values.items() if isinstance(v, list)})

    lists = {
        kind: [cut(item, fields) for item in getattr(system, kind)]
        for kind, fields in VARYING.items()
    }
    return changed(cut(system, ("reserve_mw",)), lists)


def at_one_bus(system: System) -> System:
    named = system.named_buses or set(system.buses or ())
    bus = next(iter(named)) if len(named) == 1 else ONE_BUS
    lists = {
        kind: [changed(i, {} if i.bus == bus else {"bus": bus}) for i in getattr(system, kind)]
        for kind in AT_A_BUS
    }
    return changed(system, {**lists, "buses": [bus], "lines": [], "links": []})


def uncommitted(system: System) -> System:
    """A generator that could be switched off owes no least output and no fixed cost."""
    if not any(generator.committable for generator in system.generators):
        return system
    generators = []
    for generator in system.generators:
        changes: dict[str, Any] = {}
        if generator.committable:
            changes = {"min_mw": 0.0, "fixed_cost": 0.0}
            if generator.max_mw is not None and np.min(generator.max_mw) < 0:
                changes["max_mw"] = np.maximum(generator.max_mw, 0).tolist()
        generators.append(changed(generator, changes))
    return changed(system, {"generators": generators})
