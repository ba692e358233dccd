"""Scenarios: each a pass through the periods, for every variant of the fleet on the same draws."""

from engines.network.kernel.compiling import Compiled, inlined
from engines.reliability.adequacy.chronology.arrays import (
    EVENTS,
    LOSS_DAYS,
    LOSS_PERIODS,
    PEAK_LOSSES,
    Arrays,
    Losses,
    Scratch,
    Variants,
)
from engines.reliability.adequacy.chronology.kernel import outages, sharing

# Flows are exact to this share of the shortfall that counts as a loss.
_DUST = 1e-3


@inlined
def _take(arrays: Arrays, variants: Variants, scratch: Scratch, variant: int, row: int) -> None:
    """Set the margins, the links' room and the stores' service from a row of `scratch.left`."""
    left, buses, arcs = scratch.left, len(scratch.margin), len(scratch.room)
    for bus in range(buses):
        scratch.margin[bus] = left[row, bus]
    for arc in range(arcs):
        scratch.room[arc] = left[row, buses + arc]
    stores, absent = len(scratch.works), variants.absent[variant]
    for store in range(stores):
        slot = buses + arcs + store
        scratch.works[store] = left[row, slot] > 0.5 and slot != absent
    for group in range(len(arrays.apart_bus)):
        slot = buses + arcs + stores + group
        if slot != absent:
            scratch.margin[arrays.apart_bus[group]] += left[row, slot]
    scratch.margin[variants.bus[variant]] += variants.added_mw[variant]


@inlined
def _is_quiet(arrays: Arrays, variants: Variants, scratch: Scratch, variant: int) -> bool:
    """Whether nothing can happen in the block. The last row of `scratch.left` holds its worst."""
    stores = arrays.stores
    for store in range(len(stores.bus)):
        has_room = scratch.level_mwh[variant, store] < stores.energy_mwh[store]
        is_there = variants.absent[variant] != len(scratch.margin) + len(scratch.room) + store
        if has_room and is_there and stores.charge_mw[store] > 0:
            return False
    _take(arrays, variants, scratch, variant, len(scratch.left) - 1)
    dust = _DUST * arrays.least_rounding_mw
    sharing.share(arrays.links, scratch, dust)
    return sharing.short_mw(scratch) <= arrays.least_rounding_mw


@inlined
def _record(arrays: Arrays, scratch: Scratch, losses: Losses, row: int, period: int) -> None:
    """A loss in the fleet as it is, with `scratch.margin` showing where."""
    counts, last = losses.counts, scratch.last_loss[0]
    counts[row, LOSS_PERIODS] += 1
    counts[row, PEAK_LOSSES] += arrays.is_peak[period]
    counts[row, EVENTS] += last < 0 or last != period - 1
    counts[row, LOSS_DAYS] += last < 0 or arrays.day[last] != arrays.day[period]
    scratch.last_loss[0] = period
    losses.period_losses[period] += 1
    for bus in range(len(scratch.margin)):
        mw = -min(scratch.margin[bus], 0.0)
        losses.period_mw[period] += mw
        losses.bus_mw[row, bus] += mw
        losses.bus_periods[row, bus] += mw * len(scratch.margin) > arrays.rounding_mw[period]


@inlined
def _dispatch(
    arrays: Arrays,
    variants: Variants,
    scratch: Scratch,
    losses: Losses,
    row: int,
    variant: int,
    period: int,
    within: int,
) -> None:
    """`within` is the period's place in its block."""
    dust = _DUST * arrays.rounding_mw[period]
    _take(arrays, variants, scratch, variant, within)
    sharing.share(arrays.links, scratch, dust)
    sharing.use_stores(arrays.stores, arrays.links, scratch, variant, arrays.hours, dust)
    short_mw = sharing.short_mw(scratch)
    if short_mw <= arrays.rounding_mw[period]:
        return
    losses.unserved_mw[row, variant] += short_mw
    if variant == 0 and variants.in_detail:
        _take(arrays, variants, scratch, variant, within)
        for store in range(len(scratch.works)):
            scratch.margin[arrays.stores.bus[store]] += scratch.gave_mw[store]
        sharing.place(arrays.links, scratch, dust)
        _record(arrays, scratch, losses, row, period)


@inlined
def _begin(arrays: Arrays, scratch: Scratch, scenario: int) -> None:
    outages.begin(arrays.failing, scratch, scenario, arrays.block)
    scratch.last_loss[0] = -1
    for bus in range(len(scratch.rank)):
        scratch.rank[bus] = outages.stream_of(arrays.bus_key[bus], scenario)
    for variant in range(len(scratch.level_mwh)):
        for store in range(len(scratch.works)):
            scratch.level_mwh[variant, store] = arrays.stores.initial_mwh[store]


def _simulate(
    arrays: Arrays, variants: Variants, scratch: Scratch, losses: Losses, first: int
) -> None:
    periods = len(arrays.whole)
    for row in range(len(losses.unserved_mw)):
        _begin(arrays, scratch, first + row)
        for block in range(len(arrays.least)):
            start, stop = block * arrays.block, min((block + 1) * arrays.block, periods)
            for slot in range(arrays.least.shape[1]):
                scratch.left[arrays.block, slot] = arrays.least[block, slot]
            count, is_filled = outages.advance(arrays.failing, scratch, block, arrays.block), False
            for variant in range(len(variants.bus)):
                if _is_quiet(arrays, variants, scratch, variant):
                    continue
                if not is_filled:
                    outages.fill(arrays.failing, scratch, arrays.whole, start, stop, count)
                    is_filled = True
                for period in range(start, stop):
                    _dispatch(
                        arrays, variants, scratch, losses, row, variant, period, period - start
                    )


simulate = Compiled(_simulate)
