"""One period: buses help each other over the links, and stores discharge and charge.

Each bus has one figure, its margin, which is negative where load goes unserved. Every step of the
dispatch changes a margin and calls `share`, which never takes back what an earlier step served.
"""

import numpy as np

from engines.network.kernel.compiling import inlined
from engines.reliability.adequacy.chronology.arrays import Links, Scratch, Stores

_UNSEEN, _SOURCE = -2, -1


@inlined
def short_mw(scratch: Scratch) -> float:
    total = 0.0
    for margin in scratch.margin:
        total -= min(margin, 0.0)
    return total


@inlined
def share(links: Links, scratch: Scratch, dust: float) -> None:
    """A maximum flow from the positive margins to the negative ones, by shortest paths."""
    margin, room, came_by, queue = scratch.margin, scratch.room, scratch.came_by, scratch.queue
    moved = len(room) > 0
    while moved:
        moved, head, tail, waiting = False, 0, 0, 0
        for bus in range(len(margin)):
            came_by[bus] = _SOURCE if margin[bus] > dust else _UNSEEN
            queue[tail] = bus
            tail += margin[bus] > dust
            waiting += margin[bus] < -dust
        while head < tail and waiting:
            bus, head = queue[head], head + 1
            for at in range(links.first[bus], links.first[bus + 1]):
                arc = links.leaving[at]
                other = links.end[arc]
                if came_by[other] == _UNSEEN and room[arc] > dust:
                    came_by[other], queue[tail], tail = arc, other, tail + 1
                    if margin[other] < -dust:
                        moved, waiting = True, waiting - 1
                        _send(links, scratch, other)


@inlined
def _send(links: Links, scratch: Scratch, sink: int) -> None:
    """All that the path to this bus can carry. Arcs 2k and 2k + 1 are the two ways of a link."""
    mw, bus = -scratch.margin[sink], sink
    while scratch.came_by[bus] != _SOURCE:
        arc = scratch.came_by[bus]
        mw, bus = min(mw, scratch.room[arc]), links.end[arc ^ 1]
    mw = min(mw, scratch.margin[bus])
    scratch.margin[bus] -= mw
    scratch.margin[sink] += mw
    bus = sink
    while scratch.came_by[bus] != _SOURCE:
        arc = scratch.came_by[bus]
        scratch.room[arc] -= mw
        scratch.room[arc ^ 1] += mw
        bus = links.end[arc ^ 1]


@inlined
def _sort(scratch: Scratch, sign: float) -> None:
    """The stores by `sign` × hours left. Ties keep the order of their names."""
    order, hours_left = scratch.order, scratch.hours_left
    for store in range(len(order)):
        at = store
        while at and sign * hours_left[order[at - 1]] > sign * hours_left[store]:
            order[at], at = order[at - 1], at - 1
        order[at] = store


@inlined
def use_stores(
    stores: Stores, links: Links, scratch: Scratch, variant: int, hours: float, dust: float
) -> None:
    """`scratch.works` says which are in service, and `scratch.gave_mw` gets their discharge."""
    margin, level = scratch.margin, scratch.level_mwh
    for store in range(len(stores.bus)):
        scratch.hours_left[store] = np.rint(1e6 * level[variant, store] / stores.power_mw[store])
        scratch.gave_mw[store] = 0
    _sort(scratch, -1.0)
    for store in scratch.order:
        before = short_mw(scratch)
        if scratch.works[store] and before > dust:
            offered = min(stores.power_mw[store], level[variant, store] / hours)
            margin[stores.bus[store]] += offered
            share(links, scratch, dust)
            gave = scratch.gave_mw[store] = min(before - short_mw(scratch), offered)
            margin[stores.bus[store]] -= offered - gave
            level[variant, store] = max(level[variant, store] - gave * hours, 0.0)
    _sort(scratch, 1.0)
    for store in scratch.order:
        bus, gain = stores.bus[store], stores.efficiency[store] * hours
        to_fill = (stores.energy_mwh[store] - level[variant, store]) / gain
        if scratch.works[store] and to_fill > 0 and margin[bus] >= -dust:
            wanted = min(stores.charge_mw[store], to_fill)
            margin[bus] -= wanted
            share(links, scratch, dust)
            drawn = max(wanted + min(margin[bus], 0.0), 0.0)
            margin[bus] += wanted - drawn
            filled = level[variant, store] + drawn * gain
            level[variant, store] = stores.energy_mwh[store] if drawn >= to_fill else filled


@inlined
def place(links: Links, scratch: Scratch, dust: float) -> None:
    """Imports go to the buses in the order of `scratch.rank`. What they lack stays as margins."""
    margin = scratch.margin
    for bus in range(len(margin)):
        scratch.needs_mw[bus] = -min(margin[bus], 0.0)
        margin[bus] += scratch.needs_mw[bus]
    while True:
        best = -1
        for bus in range(len(margin)):
            if scratch.needs_mw[bus] and (best < 0 or scratch.rank[bus] < scratch.rank[best]):
                best = bus
        if best < 0:
            return
        margin[best], scratch.needs_mw[best] = -scratch.needs_mw[best], 0
        share(links, scratch, dust)
