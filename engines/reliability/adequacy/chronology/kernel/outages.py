"""When each unit, store and circuit is out. Each has a stream of its own for every scenario."""

import math
from typing import Any

import numpy as np

from engines.network.kernel.compiling import inlined
from engines.reliability.adequacy.chronology.arrays import Failing, Scratch

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_NEVER = 2.0**40


@inlined
def mixed(bits: Any) -> Any:
    """The output function of SplitMix64 (Steele, Lea and Flood)."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def stream_of(key: Any, scenario: int) -> Any:
    return mixed(key + np.uint64(scenario) * _GOLDEN)


@inlined
def _uniform(scratch: Scratch, item: int) -> float:
    """Above 0, and at most 1."""
    scratch.stream[item] += _GOLDEN
    return (float(mixed(scratch.stream[item]) >> np.uint64(11)) + 1) * 2.0**-53


@inlined
def _stay(failing: Failing, scratch: Scratch, item: int) -> int:
    """For how many periods it keeps its state: a geometric draw."""
    scale = failing.out_scale[item] if scratch.is_out[item] else failing.up_scale[item]
    return 1 + int(min(math.log(_uniform(scratch, item)) * scale, _NEVER))


@inlined
def begin(failing: Failing, scratch: Scratch, scenario: int) -> None:
    for item in range(len(failing.key)):
        scratch.stream[item] = stream_of(failing.key[item], scenario)
        scratch.is_out[item] = _uniform(scratch, item) <= failing.rate[item]
        scratch.changes_at[item] = _stay(failing, scratch, item)


@inlined
def advance(failing: Failing, scratch: Scratch, start: int, stop: int) -> int:
    """List the outages of these periods in `scratch.outages`, and say how many there are.

    `scratch.worst` gets the most that they could take from each slot.
    """
    count = 0
    for slot in range(len(scratch.worst)):
        scratch.worst[slot] = 0
    for item in range(len(failing.key)):
        if scratch.changes_at[item] >= stop and not scratch.is_out[item]:
            continue
        since, before = start, count
        while True:
            until = min(scratch.changes_at[item], stop)
            if scratch.is_out[item] and until > since:
                scratch.outages[count, 0] = item
                scratch.outages[count, 1], scratch.outages[count, 2] = since, until
                count += 1
            if until == stop:
                break
            since, scratch.is_out[item] = until, not scratch.is_out[item]
            scratch.changes_at[item] += _stay(failing, scratch, item)
        if count > before:
            scratch.worst[failing.slot[item]] += failing.peak[item]
    return count


@inlined
def fill(failing: Failing, scratch: Scratch, whole: Any, start: int, stop: int, count: int) -> None:
    """`scratch.left` gets what each slot has in each period of the block."""
    for period in range(start, stop):
        for slot in range(whole.shape[1]):
            scratch.left[period - start, slot] = whole[period, slot]
    for outage in range(count):
        item = scratch.outages[outage, 0]
        for period in range(scratch.outages[outage, 1], scratch.outages[outage, 2]):
            amount = failing.amounts[failing.first[item] + period * failing.step[item]]
            scratch.left[period - start, failing.slot[item]] -= amount
