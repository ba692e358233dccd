"""Validates what one file holds, as far as the files that may follow it cannot put it right."""

from typing import Any, Self

from pydantic import BaseModel, ValidationError, model_validator

from engines.base.fields import LARGEST, refuse_all
from engines.base.pointers import Fault, InvalidInputError
from engines.base.timeline import TimelineInput
from engines.spot.market_coupling.schema import ZoneLink
from engines.system.equipment import Link, Store, SystemLine, SystemLoad
from engines.system.generators import SystemGenerator
from engines.system.schema import System

ITEM_MODELS: dict[str, type[BaseModel]] = {
    "generators": SystemGenerator,
    "loads": SystemLoad,
    "lines": SystemLine,
    "links": Link,
    "storage": Store,
}
# Values that fit any item, for the fields that a series file may yet fill.
_STAND_INS: dict[type[BaseModel], dict[str, float]] = {
    SystemGenerator: {"max_mw": LARGEST},
    SystemLoad: {"demand_mw": 0.0},
    Link: {"capacity_mw": LARGEST},
    ZoneLink: {"capacity_mw": LARGEST},
}


def completed(model: type[BaseModel], item: dict[str, Any]) -> dict[str, Any]:
    return _STAND_INS.get(model, {}) | item


def completed_system(system: dict[str, Any]) -> dict[str, Any]:
    lists = {name: model for name, model in ITEM_MODELS.items() if name in system}
    return system | {
        name: [completed(model, item) for item in system[name]] for name, model in lists.items()
    }


def item_faults(model: type[BaseModel], item: dict[str, Any], *, merging: bool) -> list[Fault]:
    """Of a row that is to be merged, only each value by itself can be judged."""
    try:
        valid = model.model_validate(item := completed(model, item))
        if isinstance(valid, SystemGenerator) and not merging:
            refuse_all(valid.range_faults())
    except ValidationError as error:
        faults = zip(InvalidInputError.of(error, item).faults, error.errors(), strict=False)
        return [
            f for f, found in faults if not merging or found["type"] not in ("missing", "refused")
        ]
    return []


class SystemFile(TimelineInput):
    """All that a system's file holds: the system and its periods, with no engine's settings."""

    system: System

    @model_validator(mode="after")
    def _series_fit(self) -> Self:
        periods = next((len(series) for _, series in self.system.series()), 1)
        self.system.require_periods(periods, ("system",))
        self.require_span(periods)
        return self
