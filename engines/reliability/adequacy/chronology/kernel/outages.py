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
def _file(scratch: Scratch, item: int, period: int, length: int) -> None:
    """Put it on the list of the block that holds this period, and look at it no sooner."""
    block = period // length
    if block < len(scratch.first_due):
        scratch.next_due[item], scratch.first_due[block] = scratch.first_due[block], item


@inlined
def begin(failing: Failing, scratch: Scratch, scenario: int, length: int) -> None:
    for block in range(len(scratch.first_due)):
        scratch.first_due[block] = -1
    for item in range(len(failing.key)):
        scratch.stream[item] = stream_of(failing.key[item], scenario)
        scratch.is_out[item] = _uniform(scratch, item) <= failing.rate[item]
        scratch.changes_at[item] = _stay(failing, scratch, item)
        _file(scratch, item, 0 if scratch.is_out[item] else scratch.changes_at[item], length)


@inlined
def advance(failing: Failing, scratch: Scratch, block: int, length: int) -> int:
    """List the block's outages in `scratch.outages`, and say how many there are.

    The last row of `scratch.left` loses the most that they could take from each slot.
    """
    count, item, stop = 0, scratch.first_due[block], (block + 1) * length
    while item >= 0:
        since, following = block * length, scratch.next_due[item]
        while True:
            until = min(scratch.changes_at[item], stop)
            if scratch.is_out[item]:
                scratch.outages[count, 0] = item
                scratch.outages[count, 1], scratch.outages[count, 2] = since, until
                count += 1
            if until == stop:
                break
            since, scratch.is_out[item] = until, not scratch.is_out[item]
            scratch.changes_at[item] += _stay(failing, scratch, item)
        scratch.left[length, failing.slot[item]] -= failing.peak[item]
        _file(scratch, item, stop if scratch.is_out[item] else scratch.changes_at[item], length)
        item = following
    return count


@inlined
def fill(failing: Failing, scratch: Scratch, whole: Any, start: int, stop: int, count: int) -> None:
    """`scratch.left` gets what each slot has in each period of the block."""
    for period in range(start, stop):
        for slot in range(whole.shape[1]):
            scratch.left[period - start, slot] = whole[period, slot]
    for outage in range(count):
        item = scratch.outages[outage, 0]
        for period in range(scratch.outages[outage, 1], min(scratch.outages[outage, 2], stop)):
            amount = failing.amounts[failing.first[item] + period * failing.step[item]]
            scratch.left[period - start, failing.slot[item]] -= amount
