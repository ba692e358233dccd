"""Each generator's own rules: when it may run, how fast it may move, and the reserve it holds."""

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.base.results import Check
from engines.network.grid import Flags
from engines.network.nodal.market import window
from engines.network.unit_commitment.checks.record import Record, figures, seconds

# Missing reserve under this is the solver's rounding, and is not reported.
UNSEEN_MW = 1e-6


def generator_checks(record: Record) -> list[Check]:
    limits, volume_mw = _Limits(record), record.volume_mw
    output_mw, stays = record.output_mw, record.on & record.was_on
    top_mw = output_mw + record.reserve_mw
    # Neither the initial state nor a window hands any reserve on.
    top_before_mw = np.vstack([limits.previous_mw[:1], top_mw[:-1]])
    firsts = [periods.start for periods, _ in record.windows]
    top_before_mw[firsts] = limits.previous_mw[firsts]
    least_before_mw = np.vstack([record.market.min_mw[:1], record.market.min_mw[:-1]])
    ramps = [
        (stays, top_mw - limits.previous_mw - limits.rise_mw),
        (stays, limits.previous_mw - output_mw - limits.fall_mw),
    ]
    switching = [
        (record.starts, top_mw - limits.starting_mw),
        (record.stops, top_before_mw - limits.shut_down_mw),
        (record.stops, limits.previous_mw - least_before_mw - limits.fall_mw),
    ]
    # An initial output that is not given is NaN, and limits nothing.
    ramps_mw, switching_mw = (
        [np.fmax(excess_mw, 0) * applies for applies, excess_mw in rules]
        for rules in (ramps, switching)
    )
    return [
        _commitment(record),
        _minimum_times(record),
        Check.of("ramps", ramps_mw, volume_mw),
        Check.of("start_up_and_shut_down", switching_mw, volume_mw),
        _reserve(record, limits),
    ]


class _Limits:
    def __init__(self, record: Record) -> None:
        def limit(field: str) -> Floats:
            return figures(record.generators, field, np.inf)

        self.rise_mw = limit("ramp_up_mw_per_hour") * record.given.period_hours
        self.fall_mw = limit("ramp_down_mw_per_hour") * record.given.period_hours
        self.starting_mw = np.minimum(limit("start_up_mw"), record.market.min_mw + self.rise_mw)
        self.shut_down_mw = limit("shut_down_mw")
        self.previous_mw = np.vstack([figures(record.initial, "output_mw"), record.output_mw[:-1]])


def _commitment(record: Record) -> Check:
    market, generators = record.market, record.generators
    offered_mw = np.array([sum(b.mw for b in g.blocks) if g.blocks else np.inf for g in generators])
    out = (market.max_mw < market.min_mw) | (market.min_mw > offered_mw * (1 + ROUNDING))
    may = ~(out & record.committable)
    must = may & (~record.committable | (figures(generators, "must_run") > 0))
    return Check.of("commitment", record.stated_on - (must | (may & record.on)))


def _minimum_times(record: Record) -> Check:
    up, down = (seconds(figures(record.generators, f)) for f in ("min_up_hours", "min_down_hours"))
    early = np.maximum(record.stops * up + record.starts * down - record.lasted_seconds, 0)
    return Check.of("minimum_times", early, record.given.period_seconds)


def _reserve(record: Record, limits: _Limits) -> Check:
    """Each holds the most that it could, scaled down pro rata to the requirement."""
    required_mw = window([record.given.system.reserve_mw], record.market.periods)
    reach_mw = np.where(record.starts, limits.starting_mw, limits.previous_mw + limits.rise_mw)
    ceiling_mw = np.fmin(record.market.max_mw, reach_mw)
    holds = record.on & (figures(record.generators, "renewable") == 0)
    # At a window's edge the stop that counts is the look-ahead's, which the result does not show.
    stops_next = np.roll(record.stops, -1, axis=0)
    might_stop = stops_next.copy()
    for periods, kept in record.windows:
        stops_next[periods[kept - 1]], might_stop[periods[kept - 1]] = False, len(periods) > kept

    def room_mw(stopping: Flags) -> Floats:
        top_mw = np.minimum(ceiling_mw, np.where(stopping, limits.shut_down_mw, np.inf))
        return np.asarray(np.maximum(top_mw - record.output_mw, 0) * holds)

    def share(of_mw: Floats) -> Floats:
        total_mw = np.maximum(of_mw.sum(axis=1, keepdims=True), required_mw)
        return np.asarray(required_mw / np.where(total_mw > 0, total_mw, 1))

    least_mw, most_mw, held_mw = room_mw(might_stop), room_mw(stops_next), record.reserve_mw
    short_mw = np.array(record.result.reserve_shortfall_mw)[:, None]
    unheld_mw = required_mw - held_mw.sum(axis=1, keepdims=True) - short_mw
    misses = [
        held_mw - np.clip(held_mw, least_mw * share(most_mw), most_mw * share(least_mw)),
        np.maximum(np.abs(unheld_mw) - UNSEEN_MW, 0),
        np.minimum(short_mw, 0),
    ]
    return Check.of("reserve", np.hstack(misses), record.volume_mw + required_mw)
