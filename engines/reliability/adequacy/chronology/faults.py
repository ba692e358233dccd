"""What a chronological input must hold, and what only such an input may."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from engines.base.fields import Location, suggest

if TYPE_CHECKING:
    from engines.reliability.adequacy.schema import AdequacyInput

Fault = tuple[Location, str]

_MOST_PERIODS = 600_000
_MOST_FAILING = 200_000
_MOST_ITEM_PERIODS = 30_000_000
_ONLY_THROUGH_TIME = 'Only a run through time reads this: set "chronological": true'


def without_chronology(given: "AdequacyInput", *lists: str) -> Iterator[Fault]:
    for field in (*lists, "capacity_credit", "target_relative_error"):
        if getattr(given, field):
            yield (field,), _ONLY_THROUGH_TIME
    for at, unit in enumerate(given.units):
        if isinstance(unit.capacity_mw, list):
            yield ("units", at, "capacity_mw"), _ONLY_THROUGH_TIME.replace("this", "a series")


def with_chronology(given: "AdequacyInput") -> Iterator[Fault]:
    for kind in ("units", "storage", "links"):
        for at, item in enumerate(getattr(given, kind)):
            if 0 < item.forced_outage_rate < 1 and item.mean_repair_hours is None:
                reason = "Give how long an outage lasts on average, since this can fail"
                yield (kind, at, "mean_repair_hours"), reason
    if given.scenarios == 1 and given.is_random:
        yield ("scenarios",), "Give at least 2: one random scenario has no standard error"
    if sum(unit.count for unit in given.units) > _MOST_FAILING:
        yield ("units",), f"Give at most {_MOST_FAILING:,} units in all"
    slots = (
        len(given.network_buses) + 2 * (len(given.lines) + len(given.links)) + len(given.storage)
    )
    if given.periods > (most := min(_MOST_PERIODS, _MOST_ITEM_PERIODS // max(slots, 1))):
        yield next(given.series())[0], f"Give at most {most:,} periods for this system"
    yield from _of_credits(given)


def _of_credits(given: "AdequacyInput") -> Iterator[Fault]:
    groups = dict.fromkeys(unit.name for unit in given.units if unit.name)
    stores = dict.fromkeys(store.name for store in given.storage)
    for at, name in enumerate(given.capacity_credit):
        if name in groups and name in stores:
            yield ("capacity_credit", at), f"Both a store and units are named {name!r}: rename one"
        elif name not in groups and name not in stores:
            advice = suggest(name, groups | stores, "names")
            yield ("capacity_credit", at), f"No units and no store are named {name!r}. {advice}"
        elif name in given.capacity_credit[:at]:
            yield ("capacity_credit", at), f"{name!r} is asked for already: remove one"
