"""The one warning of all that a system says and an engine does not model."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal

import numpy as np

from engines.base.results import Notice, first_few
from engines.system.costs import is_flat
from engines.system.generators import SystemGenerator
from engines.system.schema import System

Feature = Literal[
    "lines",
    "links",
    "storage",
    "reserve",
    "minimums",
    "commitment",
    "ramps",
    "consumption",
    "cost_curves",
    "fixed_costs",
]
# What no engine models that takes its periods one at a time.
THROUGH_TIME: tuple[Feature, ...] = ("storage", "reserve", "commitment", "ramps")


def _is_committed(generator: SystemGenerator) -> bool:
    g = generator
    limits = g.min_up_hours or g.min_down_hours or g.must_run or np.any(g.min_mw)
    return g.committable and bool(limits or g.fixed_cost or g.start_cost or g.start_costs)


def _has_ramps(generator: SystemGenerator) -> bool:
    g = generator
    limits = g.ramp_up_mw_per_hour, g.ramp_down_mw_per_hour, g.start_up_mw, g.shut_down_mw
    return any(limit is not None for limit in limits)


_OF_GENERATORS: dict[Feature, tuple[str, Callable[[SystemGenerator], Any]]] = {
    "minimums": ("the minimum outputs", lambda g: not g.committable and np.max(g.min_mw) > 0),
    "commitment": ("the minimum outputs, fixed costs and starts", _is_committed),
    "ramps": ("the ramp limits", _has_ramps),
    "consumption": ("the negative outputs", lambda g: np.min(g.min_mw) < 0),
    "cost_curves": ("the rise in marginal cost", lambda g: not is_flat(g)),
    "fixed_costs": ("the fixed costs", lambda g: not g.committable and g.fixed_cost),
}


def named(items: Iterable[Any]) -> str:
    return first_few(sorted(repr(item.name) for item in items), 3)


def _found(system: System, feature: Feature) -> str:
    if feature in _OF_GENERATORS:
        words, has_it = _OF_GENERATORS[feature]
        which = named(filter(has_it, system.generators))
        return which and f"{words} of {which}"
    if feature == "reserve":
        return "reserve_mw" if np.any(system.reserve_mw) else ""
    which = named(getattr(system, feature))
    return which and f"the {feature} {which}"


def passed_over(system: System, features: Sequence[Feature], *more: str) -> list[Notice]:
    """`system` is as it was sent. `more` are an engine's own phrases; empty ones are dropped."""
    found = [*(_found(system, feature) for feature in features), *more]
    if not (listed := "; ".join(filter(None, found))):
        return []
    message = f"This engine passes over what could change its answer: {listed}"
    return [Notice(code="passed_over", message=message)]
