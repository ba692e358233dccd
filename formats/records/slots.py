"""The fields of a model that a column can fill, and the headers that name them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, get_args, get_origin

from pydantic import BaseModel

from formats.annotations import alternatives
from formats.files import FileError
from formats.headers import Header, split_header

_CAPACITY = (
    "capacity, installed capacity, net capacity, nameplate capacity, rated capacity, cap, pmax, "
    "max capacity, max output, maximum output, size, leistung, nennleistung, kapazitat"
)
_COST = "cost, marginal cost, variable cost, srmc, grenzkosten"
_DEMAND = "demand, load, pd, mw, last"
_SYNONYMS = {
    "name": "generator, gen, unit, plant, power plant, station, line, branch, bidder, retailer, "
    "supplier, consumer, firm, pattern, duid, kraftwerk, bezeichnung, nom, nombre",
    "company": "owner, firm, operator, genco, betreiber",
    "bus": "node, busbar, knoten",
    "from_bus": "from, from node, bus from, fbus",
    "to_bus": "to, to node, bus to, tbus",
    "capacity_mw": f"{_CAPACITY}, mw, rating, limit, rate a",
    "max_mw": f"{_CAPACITY}, maximum",
    "min_mw": "minimum, pmin, min output, minimum output, min capacity",
    "mw": "quantity, volume",
    "demand_mw": _DEMAND,
    "load_mw": _DEMAND,
    "price": "bid, bid price, offer, offer price, energy price, preis, gebotspreis",
    "cost": f"{_COST}, price, offer price, bid price",
    "marginal_cost": _COST,
    "capacity_price_per_mw_month": "capacity bid, capacity payment, leistungspreis",
    "efficiency": "eff, thermal efficiency, wirkungsgrad",
    "forced_outage_rate": "for, efor, eford, outage rate, unavailability",
    "count": "units, number of units, no of units, anzahl",
    "reactance": "x",
    "tap_ratio": "tap",
    "shift_degrees": "phase shift",
    "cv": "conjectural variation, conjecture",
    "emission_rate": "emission factor, emissions, co2 intensity",
    "hours": "duration",
}


@dataclass(frozen=True)
class Slot:
    # The field that holds the nested object or list; empty for a field of the item itself.
    parent: str
    field: str
    kind: type
    required: bool

    def __str__(self) -> str:
        return f"{self.parent}.{self.field}" if self.parent else self.field


class Slots:
    def __init__(self, model: type[BaseModel]) -> None:
        self.all = list(_scalars(model, ""))
        # The nested fields that are lists, and those that every item must have.
        self.lists: set[str] = set()
        self.required_parents: set[str] = set()
        for name, info in model.model_fields.items():
            nested, is_list = _nested_model(info.annotation)
            if any(slot.field == name and not slot.parent for slot in self.all):
                continue
            if nested:
                self.all += _scalars(nested, name)
                self.lists |= {name} if is_list else set()
                self.required_parents |= {name} if info.is_required() else set()
            elif info.is_required():
                raise FileError(f"A table's cells cannot hold `{name}`: give this list as JSON")
        self._by_key: dict[str, Slot] = {}
        for spelling, slot in self._spellings():
            self._by_key.setdefault(_key(spelling), slot)

    def match(self, header: Header) -> Slot | None:
        key = _key(header.name)
        if slot := self._by_key.get(key):
            # "Unit (MW)" is no name.
            return None if slot.kind is str and "w" in (header.unit or "")[1:2] else slot
        for suffix in ("name", "id", "number", "no"):
            slot = self._by_key.get(key.removesuffix(suffix))
            if slot and slot.kind is str:
                return slot
        return None

    def _spellings(self) -> Iterator[tuple[str, Slot]]:
        """Each header and its slot. Where two slots share a header, the first has it."""
        own = [slot for slot in self.all if not slot.parent]
        nested = [slot for slot in self.all if slot.parent]
        for slot in own:
            yield from ((name, slot) for name in _names(slot))
        for slot in nested:
            for prefix in (slot.parent, slot.parent.removesuffix("s")):
                yield from ((prefix + name, slot) for name in _names(slot))
                if slot.field == "name":
                    yield prefix, slot
        if "resources" in self.lists:
            yield from ((name, own[0]) for name in ("firm", "company", "owner"))
            yield from ((name, nested[0]) for name in ("plant", "unit", "generator"))
        for slot in own:
            yield from ((name, slot) for name in _synonyms(slot))
        for slot in nested:
            yield from ((name, slot) for name in _names(slot))
        for slot in nested:
            yield from ((name, slot) for name in _synonyms(slot))


def _key(name: str) -> str:
    return name.replace(" ", "").replace("_", "")


def _names(slot: Slot) -> list[str]:
    return [slot.field, split_header(slot.field).name]


def _synonyms(slot: Slot) -> list[str]:
    return _SYNONYMS[slot.field].split(", ") if slot.field in _SYNONYMS else []


def _scalars(model: type[BaseModel], parent: str) -> Iterator[Slot]:
    for name, info in model.model_fields.items():
        kinds = alternatives(info.annotation)
        if kind := next((kind for kind in (str, float, int) if kind in kinds), None):
            yield Slot(parent, name, kind, info.is_required())


def _nested_model(annotation: Any) -> tuple[type[BaseModel] | None, bool]:
    for kind in alternatives(annotation):
        is_list = get_origin(kind) is list
        inner = alternatives(get_args(kind)[0])[0] if is_list else kind
        if isinstance(inner, type) and issubclass(inner, BaseModel):
            return inner, is_list
    return None, False
