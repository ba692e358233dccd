"""A plain simulation, as the kernel's reference. The two share only the fleet and its draws."""

import math
from collections.abc import Iterator, Sequence
from itertools import count, pairwise

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.reliability.adequacy.chronology.fleet import Fleet, Outages, stream_key

_GOLDEN, _BITS = 0x9E3779B97F4A7C15, 2**64 - 1
# What rounding leaves of a sum, as a share of its terms.
_RESIDUE = 1e-13


def unserved_mw(
    fleet: Fleet, scenario: int, absent: str | None = None, added: tuple[int, float] = (0, 0.0)
) -> Floats:
    """Periods × buses, without the `absent` resource, and with firm MW `added` at a bus."""
    margin_mw = -fleet.load_mw
    margin_mw[:, added[0]] += added[1]
    for group in fleet.groups:
        if absent is None or group.name != absent:
            margin_mw[:, group.bus] += group.capacity_mw * _running(fleet, group.outages, scenario)
    ways = []
    for corridor in fleet.corridors:
        circuits = _running(fleet, corridor.outages, scenario)
        for ends, mw in zip(
            (corridor.ends, corridor.ends[::-1]), corridor.capacity_mw, strict=True
        ):
            ways.append((*ends, mw * circuits))
    # A store with no power serves nothing, and would charge last.
    stores = [store for store in fleet.stores if store.name != absent and store.power_mw]
    works = {store.name: _running(fleet, store.outages, scenario) for store in stores}
    level = {store.name: store.initial_mwh for store in stores}
    ranking = sorted(
        range(len(fleet.buses)),
        key=lambda bus: _stream(stream_key(fleet.given.seed, f"bus {fleet.buses[bus]}"), scenario),
    )
    hours, no_loss_mw, lost_mw = fleet.given.period_hours, rounding_mw(fleet), 0 * fleet.load_mw
    are_full = False
    for period, is_short in enumerate((margin_mw.min(axis=1) < 0).tolist()):
        if are_full and not is_short:
            continue
        own_mw, limits = margin_mw[period].tolist(), [(a, b, mw[period]) for a, b, mw in ways]
        flows = _Flows(own_mw, limits)
        flows.serve(ranking)
        working = sorted((s for s in stores if works[s.name][period]), key=lambda s: s.name)
        left = {s.name: round(1e6 * level[s.name] / s.power_mw) for s in working}
        for store in sorted(working, key=lambda s: -left[s.name]):
            gave_mw = flows.offer(store.bus, min(store.power_mw, level[store.name] / hours))
            level[store.name] = max(level[store.name] - gave_mw * hours, 0)
            own_mw[store.bus] += gave_mw
        for store in sorted(working, key=lambda s: left[s.name]):
            to_fill_mw = (store.energy_mwh - level[store.name]) / (store.efficiency * hours)
            drawn_mw = flows.fetch(store.bus, min(store.charge_mw, to_fill_mw))
            filled = level[store.name] + drawn_mw * store.efficiency * hours
            level[store.name] = store.energy_mwh if drawn_mw >= to_fill_mw else filled
        are_full = all(level[store.name] >= store.energy_mwh for store in stores)
        if sum(flows.short_mw) > no_loss_mw[period]:
            placed = _Flows(own_mw, limits)
            placed.serve(ranking)
            lost_mw[period] = placed.short_mw
    return lost_mw


def rounding_mw(fleet: Fleet) -> Floats:
    """In each period, the most shortfall that is no loss."""
    all_mw = sum(group.outages.count * group.capacity_mw.max() for group in fleet.groups)
    return np.asarray(ROUNDING * fleet.load_mw.clip(min=0).sum(axis=1) + _RESIDUE * max(all_mw, 1))


class _Flows:
    """One period's transfers. A bus fetches from the nearest with any to spare, while it can."""

    def __init__(self, margin_mw: list[float], limits: list[tuple[int, int, float]]) -> None:
        self.spare_mw = [max(mw, 0.0) for mw in margin_mw]
        self.short_mw = [max(-mw, 0.0) for mw in margin_mw]
        # By the bus that receives, and then the one that sends.
        self._room_mw: list[dict[int, float]] = [{} for _ in margin_mw]
        for start, end, mw in limits:
            self._room_mw[end][start] = self._room_mw[end].get(start, 0.0) + float(mw)

    def serve(self, buses: Sequence[int]) -> None:
        for bus in buses:
            self.short_mw[bus] -= self.fetch(bus, self.short_mw[bus])

    def offer(self, bus: int, mw: float) -> float:
        """How much of it serves load that the units could not."""
        units_mw, self.spare_mw = self.spare_mw, [0.0] * len(self.spare_mw)
        self.spare_mw[bus] = mw
        self.serve(range(len(units_mw)))
        left_mw, self.spare_mw = self.spare_mw[bus], units_mw
        return mw - left_mw

    def fetch(self, bus: int, wanted_mw: float) -> float:
        missing_mw = wanted_mw
        while missing_mw > 0 and (path := self._path_to(bus)):
            steps = list(pairwise(path))
            mw = min(missing_mw, self.spare_mw[path[0]], *(self._room_mw[b][a] for a, b in steps))
            for start, end in steps:
                self._room_mw[end][start] -= mw
                self._room_mw[start][end] += mw
            self.spare_mw[path[0]] -= mw
            missing_mw -= mw
        return wanted_mw - missing_mw

    def _path_to(self, bus: int) -> list[int]:
        paths, seen = [[bus]], {bus}
        for path in paths:
            if self.spare_mw[path[0]] > 0:
                return path
            for other, mw in self._room_mw[path[0]].items():
                if mw > 0 and other not in seen:
                    seen.add(other)
                    paths.append([other, *path])
        return []


def _running(fleet: Fleet, outages: Outages, scenario: int) -> Floats:
    """How many are in service in each period."""
    periods, rate = len(fleet.load_mw), outages.rate
    running = np.full(periods, float(outages.count * (rate < 1)))
    if not 0 < rate < 1:
        return running
    assert outages.repair_hours
    pace = min(1, fleet.given.period_hours / (outages.repair_hours * (1 - rate)))
    for member in range(outages.count):
        draws = _uniforms(_stream(outages.key(fleet.given.seed, member), scenario))
        period, is_out = 0, next(draws) <= rate
        while period < periods:
            stay = _geometric(next(draws), pace * (1 - rate if is_out else rate), periods)
            if is_out:
                running[period : period + stay] -= 1
            period, is_out = period + stay, not is_out
    return running


def _geometric(uniform: float, chance: float, most: int) -> int:
    """The periods until a change that has this chance after each."""
    if chance >= 1:
        return 1
    return 1 + int(min(math.log(uniform) / min(math.log1p(-chance), -1e-300), most))


def _stream(key: int, scenario: int) -> int:
    return _mixed(key + scenario * _GOLDEN)


def _uniforms(stream: int) -> Iterator[float]:
    return (((_mixed(stream + at * _GOLDEN) >> 11) + 1) / 2**53 for at in count(1))


def _mixed(bits: int) -> int:
    """SplitMix64."""
    bits &= _BITS
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 & _BITS
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB & _BITS
    return bits ^ bits >> 31
