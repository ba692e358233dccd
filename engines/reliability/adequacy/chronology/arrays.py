"""What the kernel reads and writes.

Whatever an outage can reduce is a *slot*. In order, the slots are each bus's capacity less its
load, each way of each link, each store (1 while it works), and each group of units whose credit
is asked for, which is kept apart from its bus so that it can be left out.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engines.base.fields import Floats

Wholes = NDArray[np.int64]
Keys = NDArray[np.uint64]
Flags = NDArray[np.bool_]

LOSS_PERIODS, PEAK_LOSSES, EVENTS, LOSS_DAYS = range(4)
NO_SLOT = -1


class Failing(NamedTuple):
    """An item for each unit and store that can fail, and for each way of such a circuit."""

    key: Keys
    rate: Floats
    # 1 / log(the chance of staying in service, or out, for one more period).
    up_scale: Floats
    out_scale: Floats
    slot: Wholes
    # While out it takes amounts[first + period × step] from its slot, and never more than `peak`.
    amounts: Floats
    first: Wholes
    step: Wholes
    peak: Floats


class Links(NamedTuple):
    """The arcs that leave a bus are leaving[first[bus]:first[bus + 1]]."""

    first: Wholes
    leaving: Wholes
    end: Wholes


class Stores(NamedTuple):
    """In the order of their names, with the loss of discharge folded in."""

    bus: Wholes
    power_mw: Floats
    charge_mw: Floats
    energy_mwh: Floats
    initial_mwh: Floats
    efficiency: Floats


class Arrays(NamedTuple):
    # Periods × slots with nothing out, and the least of that in each block of periods.
    whole: Floats
    least: Floats
    block: int
    failing: Failing
    links: Links
    stores: Stores
    apart_bus: Wholes
    bus_key: Keys
    hours: float
    day: Wholes
    is_peak: Flags
    # A shortfall of up to this is no loss.
    rounding_mw: Floats
    least_rounding_mw: float


class Variants(NamedTuple):
    """Fleets that differ in one absent slot, and in firm capacity or load at one bus."""

    absent: Wholes
    bus: Wholes
    added_mw: Floats
    # Whether the first gets every index. The others get only their unserved energy.
    in_detail: bool


class Losses(NamedTuple):
    """Summed over periods, with a row for each scenario; the last two the other way round."""

    unserved_mw: Floats
    counts: Floats
    bus_mw: Floats
    bus_periods: Floats
    period_losses: Floats
    period_mw: Floats

    @classmethod
    def blank(cls, arrays: Arrays, scenarios: int, variants: int) -> "Losses":
        widths = variants, 4, len(arrays.bus_key), len(arrays.bus_key)
        by_scenario = [np.zeros((scenarios, width)) for width in widths]
        return cls._make([*by_scenario, *np.zeros((2, len(arrays.whole)))])


class Scratch(NamedTuple):
    """The kernel allocates nothing."""

    # By item.
    stream: Keys
    is_out: Flags
    changes_at: Wholes
    # For each block, a linked list of the items that are next looked at then. −1 ends one.
    first_due: Wholes
    next_due: Wholes
    # Rows of an item, its first period out and the period after its last.
    outages: Wholes
    # By slot, with a row for each period of a block, and one for the block at its worst.
    left: Floats
    # By bus.
    margin: Floats
    needs_mw: Floats
    rank: Keys
    came_by: Wholes
    queue: Wholes
    # By arc.
    room: Floats
    # By store. Levels have a row for each variant.
    works: Flags
    order: Wholes
    hours_left: Floats
    gave_mw: Floats
    level_mwh: Floats
    last_loss: Wholes

    @classmethod
    def blank(cls, arrays: Arrays, variants: int) -> "Scratch":
        items, slots = len(arrays.failing.key), arrays.whole.shape[1]
        buses, stores = len(arrays.bus_key), len(arrays.stores.bus)
        return cls(
            stream=np.zeros(items, np.uint64),
            is_out=np.zeros(items, bool),
            changes_at=np.zeros(items, np.int64),
            first_due=np.zeros(len(arrays.least), np.int64),
            next_due=np.zeros(items, np.int64),
            outages=np.zeros((items * (arrays.block // 2 + 1), 3), np.int64),
            left=np.zeros((arrays.block + 1, slots)),
            margin=np.zeros(buses),
            needs_mw=np.zeros(buses),
            rank=np.zeros(buses, np.uint64),
            came_by=np.zeros(buses, np.int64),
            queue=np.zeros(buses + 1, np.int64),
            room=np.zeros(len(arrays.links.end)),
            works=np.zeros(stores, bool),
            order=np.zeros(stores, np.int64),
            hours_left=np.zeros(stores),
            gave_mw=np.zeros(stores),
            level_mwh=np.zeros((variants, stores)),
            last_loss=np.zeros(1, np.int64),
        )
