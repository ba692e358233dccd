"""A chronological input as plain lists of resources, each in the order of its names."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from engines.base.fields import Floats, by_period
from engines.reliability.adequacy.schema import AdequacyInput, AdequacyLine
from engines.system.equipment import Link, Store

# What a line with no rating can carry, as a share of all the capacity and load there is.
_UNLIMITED = 2.0


@dataclass(frozen=True)
class Outages:
    """How `count` like things fail. `stream` tells them from every other thing's draws."""

    stream: str
    count: int
    rate: float
    repair_hours: float | None

    def key(self, seed: int, member: int) -> int:
        return stream_key(seed, f"{self.stream}/{member}")

    def chances(self, period_hours: float) -> tuple[float, float]:
        """Of a failure and of a repair, between two periods."""
        pace = min(1, period_hours / ((self.repair_hours or 1) * (1 - self.rate)))
        return self.rate * pace, (1 - self.rate) * pace


@dataclass(frozen=True)
class Group:
    name: str | None
    bus: int
    # Of one unit: one figure, or one for each period.
    capacity_mw: Floats
    outages: Outages


@dataclass(frozen=True)
class Corridor:
    ends: tuple[int, int]
    # Of one circuit, each way.
    capacity_mw: tuple[Floats, Floats]
    outages: Outages


@dataclass(frozen=True)
class Battery:
    """Its loss of discharge is folded into its energy and its efficiency."""

    name: str
    bus: int
    power_mw: float
    charge_mw: float
    energy_mwh: float
    initial_mwh: float
    efficiency: float
    outages: Outages


@dataclass(frozen=True)
class Fleet:
    given: AdequacyInput
    # Sorted. Without a network there is one, with no name.
    buses: Sequence[str]
    # Periods × buses.
    load_mw: Floats
    groups: Sequence[Group]
    stores: Sequence[Battery]
    corridors: Sequence[Corridor]

    @classmethod
    def of(cls, given: AdequacyInput) -> Self:
        buses = sorted(given.network_buses) or [""]
        place = {bus: at for at, bus in enumerate(buses)}

        def at(bus: str | None) -> int:
            return place[str(bus)] if given.network_buses else 0

        load_mw = np.zeros((given.periods, len(buses)))
        for bus, demand_mw in _loads(given):
            load_mw[:, at(bus)] += demand_mw
        groups = sorted(_groups(given, [at(u.bus) for u in given.units]), key=_by_stream)
        stores = [_battery(store, at(store.bus)) for store in given.storage]
        all_mw = sum(g.outages.count * g.capacity_mw.max() for g in groups)
        all_mw += sum(store.power_mw for store in stores) + np.abs(load_mw).sum(axis=1).max()
        corridors = [
            *(_of_link(link, (at(link.from_bus), at(link.to_bus))) for link in given.links),
            *(_of_line(ln, (at(ln.from_bus), at(ln.to_bus)), all_mw) for ln in given.lines),
        ]
        stores.sort(key=_by_stream)
        return cls(given, buses, load_mw, groups, stores, sorted(corridors, key=_by_stream))

    @property
    def demand_mw(self) -> Floats:
        return np.asarray(self.load_mw.sum(axis=1))


def stream_key(seed: int, name: str) -> int:
    return int.from_bytes(hashlib.sha256(f"{seed}/{name}".encode()).digest()[:8])


def _by_stream(resource: Group | Battery | Corridor) -> str:
    return resource.outages.stream


def _loads(given: AdequacyInput) -> Iterator[tuple[str | None, Floats]]:
    for load in sorted(given.loads, key=lambda load: load.name):
        yield load.bus, by_period([load.demand_mw], given.periods)[0]
    if not given.loads:
        shares = (given.load_shares if given.network_buses else None) or {"": 1.0}
        for bus, weight in sorted(shares.items()):
            yield bus, np.multiply(given.demand_mw, weight / math.fsum(shares.values()))


def _groups(given: AdequacyInput, buses: list[int]) -> Iterator[Group]:
    """A group with no name is known by its figures, so that the list's order changes no draw."""
    seen: Counter[str] = Counter()
    for unit, bus in zip(given.units, buses, strict=True):
        stream = f"unit {unit.name}"
        if unit.name is None:
            figures = hashlib.sha256(unit.model_dump_json().encode()).hexdigest()
            seen[figures] += 1
            stream = f"unnamed {figures} {seen[figures]}"
        outages = Outages(stream, unit.count, unit.forced_outage_rate, unit.mean_repair_hours)
        yield Group(unit.name, bus, _figures(unit.capacity_mw), outages)


def _figures(mw: float | list[float]) -> Floats:
    figures: Floats = np.maximum(np.atleast_1d(np.asarray(mw, float)), 0)
    return figures if figures.min() < figures.max() else figures[:1]


def _battery(store: Store, bus: int) -> Battery:
    kept = store.discharge_efficiency
    return Battery(
        name=store.name,
        bus=bus,
        power_mw=store.power_mw,
        charge_mw=store.power_mw if store.charge_mw is None else store.charge_mw,
        energy_mwh=store.energy_mwh * kept,
        initial_mwh=(store.energy_mwh if store.initial_mwh is None else store.initial_mwh) * kept,
        efficiency=store.charge_efficiency * kept,
        outages=Outages(
            f"store {store.name}", 1, store.forced_outage_rate, store.mean_repair_hours
        ),
    )


def _of_link(link: Link, ends: tuple[int, int]) -> Corridor:
    outages = Outages(f"link {link.name}", 1, link.forced_outage_rate, link.mean_repair_hours)
    return Corridor(ends, (_figures(link.capacity_mw), _figures(link.reverse_mw)), outages)


def never_fails(line: AdequacyLine) -> bool:
    """One that could is taken not to, if nothing says how long its outages last."""
    return 0 < line.availability < 1 and line.mean_repair_hours is None


def _of_line(line: AdequacyLine, ends: tuple[int, int], all_mw: float) -> Corridor:
    rate = 0.0 if never_fails(line) else 1 - line.availability
    mw = _figures(_UNLIMITED * all_mw if line.capacity_mw is None else line.capacity_mw)
    return Corridor(
        ends, (mw, mw), Outages(f"line {line.name}", line.circuits, rate, line.mean_repair_hours)
    )
