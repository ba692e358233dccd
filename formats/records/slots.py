"""The fields of a model that a column can fill, and the headers that name them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from formats.annotations import alternatives
from formats.files import FileError
from formats.headers import Header, split_header
from formats.records.trading import CHOICES, trading_headers, trading_unit

# The field of a flow constraint that has a column for each zone.
FACTORS = "ptdf"

_CAPACITY = (
    "capacity, installed capacity, net capacity, nameplate capacity, rated capacity, cap, pmax, "
    "p nom, max capacity, max output, maximum output, size, leistung, nennleistung, kapazitat"
)
_COST = "cost, marginal cost, variable cost, srmc, grenzkosten"
_DEMAND = "demand, load, pd, mw, last"
_SYNONYMS = {
    "name": "generator, gen, unit, plant, power plant, station, line, branch, bidder, retailer, "
    "supplier, consumer, firm, pattern, duid, kraftwerk, bezeichnung, nom, nombre",
    "company": "owner, firm, operator, genco, betreiber",
    "bus": "node, busbar, knoten",
    "from_bus": "from, from node, bus from, fbus, bus0",
    "to_bus": "to, to node, bus to, tbus, bus1",
    "capacity_mw": f"{_CAPACITY}, mw, rating, limit, rate a, cont rating, continuous rating, "
    "normal rating, thermal rating, thermal limit, line rating, s nom, mva rating, rating a, "
    "ratea, rate1, rate 1, normal limit, line limit, flow limit",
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
    "fuel": "fuel type",
    "mean_repair_hours": "mttr, mean repair time, mean time to repair, repair time",
    "min_up_hours": "min up, min up time, minimum up time",
    "min_down_hours": "min down, min down time, minimum down time",
    "start_cost": "startup cost",
    "emergency_mw": "emergency rating, lte rating, long term emergency rating, emergency limit",
}
# Bare words such as "on", "hours" and "cost" would be claimed from columns that mean other things.
_PREFIXED = ("initial", "start_costs")


@dataclass(frozen=True)
class Slot:
    # The field that holds the nested object or list; empty for a field of the item itself.
    # That of a distribution's parameter is a path, such as bidding.m1.
    parent: str
    field: str
    kind: type
    required: bool
    # Where the field's name does not tell it.
    unit: str | None = None

    def __str__(self) -> str:
        return f"{self.parent}.{self.field}" if self.parent else self.field

    @property
    def root(self) -> str:
        """The field of the item itself that it fills, or fills a part of."""
        return str(self).partition(".")[0]

    @property
    def is_parameter(self) -> bool:
        return "." in self.parent


class Slots:
    """A table may lack the fields `to_come`, and is not read for those `left_out`.

    `zones` are the names that a column of factors may have, if they are known.
    """

    def __init__(
        self,
        model: type[BaseModel],
        to_come: Collection[str] = (),
        left_out: Collection[str] = (),
        *,
        merging: bool = False,
        zones: Sequence[str] = (),
    ) -> None:
        self.merging = merging
        named = model.model_fields.get("name")
        self.name_is_optional = bool(named and not named.is_required() and not merging)
        # None if the items have no factors.
        self.zones = zones if {FACTORS, "margin_mw"} <= model.model_fields.keys() else None
        # Whether a row may be an item though it has no number.
        self.sparse = merging or bool(to_come)
        self.all = list(_scalars(model, ""))
        # The nested fields that are lists, and those that every item must have.
        self.lists: set[str] = set()
        self.required_parents: set[str] = set()
        for name, info in model.model_fields.items():
            nested, is_list = _nested_model(info.annotation)
            if any(slot.field == name and not slot.parent for slot in self.all):
                continue
            if nested:
                self.all += [*_scalars(nested, name), *_parameters(nested, name)]
                self.lists |= {name} if is_list else set()
                self.required_parents |= {name} if info.is_required() and not merging else set()
            elif name == FACTORS and self.zones is not None:
                continue
            elif info.is_required() and not merging and name not in to_come:
                raise FileError(f"A table's cells cannot hold `{name}`: give this list as JSON")
        if merging and "name" not in model.model_fields:
            raise FileError("These items have no `name` to merge on: drop the option `merge`")
        self.all = [
            replace(slot, required=self._is_required(slot, to_come))
            for slot in self.all
            if slot.root not in left_out
        ]
        self._by_name = {str(slot): slot for slot in self.all}
        self._by_key: dict[str, Slot] = {}
        self._by_trade = {
            _key(header): self._by_name[field] for header, field in trading_headers(self._by_name)
        }
        for spelling, slot in self._spellings():
            self._by_key.setdefault(_key(spelling), slot)

    def _is_required(self, slot: Slot, to_come: Collection[str]) -> bool:
        if self.merging and slot.parent not in self.lists:
            return str(slot) == "name"
        return slot.required and str(slot) not in to_come

    def names(self, without: Collection[Slot] = ()) -> str:
        """For advice, which the parameters of distributions would drown."""
        return ", ".join(str(s) for s in self.all if s not in without and not s.is_parameter)

    def match(self, header: Header) -> Slot | None:
        # "Buy/Sell" would split into a name and a unit.
        whole = header.text.lower()
        if slot := self._by_name.get(whole) or self._by_trade.get(_key(whole)):
            return slot
        key = _key(header.name)
        if slot := self._by_key.get(key):
            # "Unit (MW)" is no name.
            return None if slot.kind is str and "w" in (header.unit or "")[1:2] else slot
        for suffix in ("name", "uid", "id", "number", "no"):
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
        yield from self._by_trade.items()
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
        bare = [slot for slot in nested if slot.parent not in _PREFIXED and not slot.is_parameter]
        for slot in bare:
            yield from ((name, slot) for name in _names(slot))
        for slot in bare:
            yield from ((name, slot) for name in _synonyms(slot))


def _key(name: str) -> str:
    return name.replace(" ", "").replace("_", "").replace(".", "")


def _names(slot: Slot) -> list[str]:
    return [slot.field, split_header(slot.field).name]


def _synonyms(slot: Slot) -> list[str]:
    return _SYNONYMS[slot.field].split(", ") if slot.field in _SYNONYMS else []


def _scalars(model: type[BaseModel], parent: str) -> Iterator[Slot]:
    for name, info in model.model_fields.items():
        kinds = alternatives(info.annotation)
        if name in CHOICES and get_origin(kinds[0]) is Literal:
            kinds = [str]
        if kind := next((kind for kind in (str, float, int, bool) if kind in kinds), None):
            unit = trading_unit(name, model.model_fields)
            yield Slot(parent, name, kind, info.is_required(), unit)


def _parameters(model: type[BaseModel], parent: str) -> Iterator[Slot]:
    """Those of the fields that are either a number or one of several distributions."""
    for name, info in model.model_fields.items():
        kinds = alternatives(info.annotation) if float in alternatives(info.annotation) else []
        fields = {
            field: str if get_origin(inner.annotation) is Literal else float
            for kind in kinds
            if isinstance(kind, type) and issubclass(kind, BaseModel)
            for field, inner in kind.model_fields.items()
        }
        yield from (Slot(f"{parent}.{name}", field, kind, False) for field, kind in fields.items())


def _nested_model(annotation: Any) -> tuple[type[BaseModel] | None, bool]:
    for kind in alternatives(annotation):
        is_list = get_origin(kind) is list
        inner = alternatives(get_args(kind)[0])[0] if is_list else kind
        if isinstance(inner, type) and issubclass(inner, BaseModel):
            return inner, is_list
    return None, False
