"""The settings of an input in words, and its size."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Self

from pydantic import BaseModel

from engines.base.currency import unit_in
from engines.base.fields import Location
from engines.base.results import first_few
from engines.base.terms import field_in_words, unit_at
from engines.base.wording import counted, moment_in_words, rounded
from formats.report.text import capitalised, shortened

# The lists that make an input's size, by the name of one item.
_ITEMS = {
    "bids": "bid",
    "block_orders": "block order",
    "buses": "bus",
    "buyers": "buyer",
    "consumers": "consumer",
    "firms": "firm",
    "flow_constraints": "flow-based limit",
    "generators": "generator",
    "held": "held right",
    "lines": "line",
    "links": "link",
    "loads": "load",
    "markets": "market",
    "orders": "order",
    "patterns": "load pattern",
    "plants": "plant",
    "price_forecast": "forecast price",
    "retailers": "retailer",
    "spot_prices": "spot price",
    "storage": "store",
    "suppliers": "supplier",
    "units": "unit group",
    "zones": "zone",
}
_PLURALS = {"bus": "buses"}
# They are told with the size, or under About.
_TOLD_ELSEWHERE = ("periods", "seed", "block_volumes")
_RANGES = ("span", "bounds")
# Their text is the user's own. Any other is one of the engine's codes.
_NAMES = ("timezone", "reference_bus", "contingencies", "capacity_credit")
_MOST_LISTED, _LETTERS = 6, 160


@dataclass(frozen=True)
class Setting:
    label: str
    value: str


@dataclass(frozen=True)
class Settings:
    size: str
    # Those without a default are among the chosen.
    chosen: list[Setting]
    defaults: list[Setting]

    @classmethod
    def of(cls, given: BaseModel, currency: str | None, varied: Collection[Location] = ()) -> Self:
        """A study's settings leave out what it has `varied`."""
        periods = getattr(given, "periods", None)
        sizes = [counted(periods, "period")] if periods else []
        chosen: list[Setting] = []
        defaults: list[Setting] = []
        for location, value, is_default in _fields(given):
            field = str(location[-1])
            if field in _ITEMS and isinstance(value, list | None):
                noun = _ITEMS[field]
                sizes += [counted(len(value), noun, _PLURALS.get(noun, ""))] if value else []
            elif field not in _TOLD_ELSEWHERE and not any(_overlap(location, v) for v in varied):
                words = (field_in_words(str(step)) for step in location if step != "system")
                text = _in_words(value, location, unit_in(currency, unit_at(location)))
                setting = Setting(capitalised(": ".join(words)), shortened(text, _LETTERS))
                (defaults if is_default else chosen).append(setting)
        return cls(", ".join(sizes), chosen, defaults)


def _fields(model: BaseModel, at: Location = ()) -> Iterator[tuple[Location, Any, bool]]:
    """Stored inputs spell out their defaults, so only its value shows whether a field was set."""
    for name, field in type(model).model_fields.items():
        # A network need not list its buses.
        value = getattr(model, "bus_names" if name == "buses" else name)
        if isinstance(value, BaseModel):
            yield from _fields(value, (*at, name))
        else:
            yield (*at, name), value, value == field.default


def _overlap(first: Location, second: Location) -> bool:
    return all(a == b for a, b in zip(first, second, strict=False))


def _in_words(value: Any, location: Location, unit: str) -> str:
    if value is None or value == []:
        return "not given"
    if isinstance(value, dict):
        return first_few([f"{name} ({_exact(each)})" for name, each in value.items()], _MOST_LISTED)
    if isinstance(value, datetime):
        return f"{moment_in_words(value)} {value.tzname() or ''}".strip()
    if isinstance(value, bool):
        return "yes" if value else "no"
    values = value if isinstance(value, list) else [value]
    if isinstance(values[0], str):
        is_code = location[-1] not in _NAMES
        return first_few([v.replace("_", " ") if is_code else v for v in values], _MOST_LISTED)
    if location[0] in _RANGES:
        return f"{' to '.join(map(_exact, values))} {unit}".strip()
    if len(values) > _MOST_LISTED:
        ends = " to ".join(dict.fromkeys(rounded(pick(values)) for pick in (min, max)))
        return f"{ends} {unit}".strip() + f", in {len(values):,} values"
    return f"{'; '.join(map(_exact, values))} {unit}".strip()


def _exact(number: float) -> str:
    return f"{number:z,.12g}"
