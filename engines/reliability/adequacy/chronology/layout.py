"""A fleet as the kernel's arrays."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.reliability.adequacy.chronology.arrays import Arrays, Failing, Links, Stores
from engines.reliability.adequacy.chronology.fleet import Fleet, Outages, stream_key
from engines.reliability.adequacy.demand import peaks_of

# A longer block is more often at risk, and on a large network each of its periods is dear.
_BLOCK, _BLOCK_ON_A_GRID, _FEW_LINKS = 48, 12, 20
# What is left of a sum when its terms are taken away again.
_RESIDUE = 1e-13


class Credited(NamedTuple):
    """A resource whose capacity credit is asked for."""

    name: str
    slot: int
    bus: int
    peak_mw: float


def credited(fleet: Fleet) -> list[Credited]:
    """In the order in which they were asked for."""
    first_store, asked = len(fleet.buses) + 2 * len(fleet.corridors), fleet.given.capacity_credit
    found = [
        Credited(s.name, at, s.bus, s.power_mw) for at, s in enumerate(fleet.stores, first_store)
    ]
    apart = [group for group in fleet.groups if group.name in asked]
    for at, group in enumerate(apart, first_store + len(fleet.stores)):
        peak_mw = group.outages.count * float(group.capacity_mw.max())
        found.append(Credited(str(group.name), at, group.bus, peak_mw))
    by_name = {each.name: each for each in found}
    return [by_name[name] for name in asked]


def arrays_of(fleet: Fleet) -> Arrays:
    given, buses, sources = fleet.given, len(fleet.buses), list(_sources(fleet))
    apart = [group.bus for group in fleet.groups if group.name in given.capacity_credit]
    whole = np.zeros(
        (given.periods, buses + 2 * len(fleet.corridors) + len(fleet.stores) + len(apart))
    )
    for slot, amounts, outages in sources:
        whole[:, slot] += amounts * outages.count * (outages.rate < 1)
    rounding_mw = ROUNDING * np.maximum(fleet.load_mw, 0).sum(axis=1)
    rounding_mw += _RESIDUE * max(
        sum(g.outages.count * g.capacity_mw.max() for g in fleet.groups), 1
    )
    whole[:, :buses] -= fleet.load_mw
    block = _BLOCK if len(fleet.corridors) <= _FEW_LINKS else _BLOCK_ON_A_GRID
    day = given.days(given.periods)
    return Arrays(
        whole=whole,
        least=np.minimum.reduceat(whole, np.arange(0, given.periods, block)),
        block=block,
        failing=_failing(fleet, [s for s in sources if 0 < s[2].rate < 1 and s[1].any()]),
        links=_links(fleet),
        stores=_stores(fleet),
        apart_bus=np.array(apart, np.int64),
        bus_key=np.array([stream_key(given.seed, f"bus {bus}") for bus in fleet.buses], np.uint64),
        hours=float(given.period_hours),
        day=day.astype(np.int64),
        is_peak=np.isin(np.arange(given.periods), peaks_of(fleet.demand_mw, day)),
        rounding_mw=rounding_mw,
        least_rounding_mw=float(rounding_mw.min()),
    )


def _sources(fleet: Fleet) -> Iterator[tuple[int, Floats, Outages]]:
    """What each thing adds to which slot while it is in service."""
    apart = {each.name: each.slot for each in credited(fleet)}
    for group in fleet.groups:
        yield apart.get(group.name or "", group.bus), group.capacity_mw, group.outages
    slot = len(fleet.buses)
    for corridor in fleet.corridors:
        for capacity_mw in corridor.capacity_mw:
            yield slot, capacity_mw, corridor.outages
            slot += 1
    for at, store in enumerate(fleet.stores, slot):
        # One with no power can never serve load, so its level does not matter.
        yield at, np.array([float(store.power_mw > 0)]), store.outages


def _failing(fleet: Fleet, sources: Sequence[tuple[int, Floats, Outages]]) -> Failing:
    given, counts = fleet.given, [outages.count for _, _, outages in sources]

    def each(figures: Sequence[float], kind: type = float) -> np.ndarray:
        return np.repeat(np.array(figures, kind), counts)

    def scale(chance: float) -> float:
        return 1 / min(math.log1p(-chance), -1e-300) if chance < 1 else 0.0

    chances = [outages.chances(given.period_hours) for _, _, outages in sources]
    lengths = [len(amounts) for _, amounts, _ in sources]
    keys = [o.key(given.seed, member) for _, _, o in sources for member in range(o.count)]
    return Failing(
        key=np.array(keys, np.uint64),
        rate=each([outages.rate for _, _, outages in sources]),
        up_scale=each([scale(failure) for failure, _ in chances]),
        out_scale=each([scale(repair) for _, repair in chances]),
        slot=each([slot for slot, _, _ in sources], np.int64),
        amounts=np.concatenate([np.zeros(0), *(amounts for _, amounts, _ in sources)]),
        first=each(np.cumsum([0, *lengths])[:-1].tolist(), np.int64),
        step=each([length > 1 for length in lengths], np.int64),
        peak=each([amounts.max() for _, amounts, _ in sources]),
    )


def _stores(fleet: Fleet) -> Stores:
    # One with no power never works. Its hours left must still be a number, or the others' order
    # would be lost.
    stores = [s if s.power_mw else replace(s, power_mw=1, charge_mw=0) for s in fleet.stores]
    figures = (np.array([getattr(s, name) for s in stores], float) for name in Stores._fields[1:])
    return Stores(np.array([store.bus for store in stores], np.int64), *figures)


def _links(fleet: Fleet) -> Links:
    ends = np.array([corridor.ends for corridor in fleet.corridors], np.int64).reshape(-1, 2)
    start, leaving = ends.ravel(), np.argsort(ends.ravel(), kind="stable")
    first = np.searchsorted(start[leaving], np.arange(len(fleet.buses) + 1))
    return Links(first.astype(np.int64), leaving.astype(np.int64), ends[:, ::-1].flatten())
