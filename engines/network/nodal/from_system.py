"""A system as `nodal` dispatches it: the same input, with nothing left to interpret."""

from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from engines.base.fields import refuse, refuse_all, suggest
from engines.base.timeline import TimelineInput
from engines.system.equipment import Link
from engines.system.generators import SystemGenerator
from engines.system.passed_over import THROUGH_TIME, Feature
from engines.system.request import Conversion
from engines.system.schema import AT_A_BUS, System
from engines.system.scope import changed

if TYPE_CHECKING:
    from engines.network.nodal.schema import NodalInput

_MOST_PERIODS = 200_000
_MOST_ITEM_PERIODS = {"full": 6_000_000, "summary": 200_000_000}
# Outage factors take 8 bytes for each line and each loss.
_MOST_OUTAGE_FACTORS = 6_000**2


InputT = TypeVar("InputT", bound="NodalInput")


def as_dispatched(given: "NodalInput") -> Conversion:
    own, islands = scoped(given)
    held: dict[str, Any] = {"links": [_held_link(link) for link in own.system.links]}
    if not given.is_power_flow:
        held = {"generators": [g if g.has_cost else _held(g) for g in own.system.generators]}
    own = _as_long(changed(own, {"system": changed(own.system, held)}), given.periods)
    unmodelled: tuple[Feature, ...] = ("storage",) if given.is_power_flow else THROUGH_TIME
    return Conversion(own, given.passed_over(unmodelled, islands=islands))


def scoped(given: InputT, *, commits: bool = False) -> tuple[InputT, bool]:
    """The input cut to its span and its network, and whether its buses were kept as islands."""
    sent = given.system
    if not (sent.buses or sent.has_network or sent.generators or sent.loads):
        refuse(("system", "buses"), "The system is empty: give lines, or buses")
    refuse_all(
        (("system", name), "This field is required")
        for name in ("generators", "loads")
        if name not in sent.model_fields_set
    )
    given.require_costs(unless="scheduled_mw")
    _require_known_contingencies(given)
    # Buses that are listed, and that every item names, are islands even with no line between them.
    placed = all(item.bus for kind in AT_A_BUS for item in getattr(sent, kind))
    islands = bool(sent.buses) and placed
    scope = given.scope(keep_islands=islands, commits=commits)
    _require_size(given, scope.system)
    changes = {
        **given.settings(TimelineInput),
        "system": scope.system,
        "load_scale": scope.load_scale,
        "span": None,
        "ignore_network": False,
        "contingencies": given.contingencies if scope.system.lines else None,
    }
    return _as_long(changed(given, changes), scope.periods), islands


def _as_long(own: InputT, periods: int) -> InputT:
    """What was dropped or replaced may have held the only series."""
    if own.periods == periods:
        return own
    return changed(own, {"load_scale": [own.load_scale] * periods})


def _held(generator: SystemGenerator) -> SystemGenerator:
    return changed(generator, dict.fromkeys(("min_mw", "max_mw"), generator.scheduled_mw))


def _held_link(link: Link) -> Link:
    if (flow_mw := link.scheduled_mw) is None:
        return link
    back_mw = np.negative(flow_mw).tolist()
    return changed(link, {"capacity_mw": flow_mw, "reverse_capacity_mw": back_mw})


def _require_known_contingencies(given: "NodalInput") -> None:
    if given.contingencies is None:
        return
    if given.security != "n-1":
        refuse(("contingencies",), 'These are the losses that n-1 guards against: set "security"')
    names = dict.fromkeys(line.name for line in given.system.lines)
    unknown = ((at, name) for at, name in enumerate(given.contingencies) if name not in names)
    refuse_all(
        (("contingencies", at), f"The system has no line {name!r}. {suggest(name, names, 'lines')}")
        for at, name in islice(unknown, 20)
    )


def _require_size(given: "NodalInput", system: System) -> None:
    lines = len(system.lines)
    items = len(system.bus_names) + lines + len(system.links) + len(system.loads) + system.steps
    if items > _MOST_ITEM_PERIODS["full"]:
        refuse(("system", "generators"), "These are too many blocks: merge some")
    if given.periods > (most := min(_MOST_PERIODS, _MOST_ITEM_PERIODS[given.detail] // items)):
        advice = ', or set detail to "summary"' if given.detail == "full" else ""
        location = ("span",) if given.span else next(given.series())[0]
        refuse(location, f"Give at most {most:,} periods for this system{advice}")
    losses = lines if given.contingencies is None else len(set(given.contingencies))
    if given.security == "n-1" and lines * losses > _MOST_OUTAGE_FACTORS:
        refuse(
            ("security",) if given.contingencies is None else ("contingencies",),
            f"On {lines:,} lines n-1 guards against at most {_MOST_OUTAGE_FACTORS // lines:,} "
            "losses: list those that matter in `contingencies`",
        )
