"""A generator over one window: its limits in each period, its costs, and the state it is in."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Flags
from engines.network.unit_commitment.curves import Curve

# Outputs are carried from window to window, and are known only so well.
ROUNDING_MW = 1e-7


@dataclass(frozen=True)
class State:
    """A generator at the end of a period."""

    on: bool
    # How long it has been on, or off.
    seconds: float
    # NaN if it is not known.
    output_mw: float
    min_mw: float


@dataclass(frozen=True, eq=False)
class Unit:
    name: str
    bus: int
    min_mw: Floats
    max_mw: Floats
    curve: Curve
    # Where it has no choice but to be on, and where it may be.
    must_be_on: Flags
    may_be_on: Flags
    holds_reserve: bool
    # For one period. These four are infinite where there is no limit.
    rise_mw: float
    fall_mw: float
    start_up_mw: float
    shut_down_mw: float
    # At least 1.
    up_periods: int
    down_periods: int
    up_seconds: int
    down_seconds: int
    period_seconds: int
    # Seconds off, rising, and the cost of a start that has reached each. There is always one.
    start_costs: tuple[tuple[int, float], ...]
    before: State

    def first(self, periods: int) -> Self:
        series: dict[str, Any] = {
            name: getattr(self, name)[:periods]
            for name in ("min_mw", "max_mw", "must_be_on", "may_be_on")
        }
        return replace(self, **series, curve=self.curve.first(periods))

    @cached_property
    def held_periods(self) -> int:
        """For how many periods its minimum time keeps it in the state that it begins in."""
        left = (self.up_seconds if self.before.on else self.down_seconds) - self.before.seconds
        return math.ceil(left / self.period_seconds) if left > 0 else 0

    @cached_property
    def may_stop_at_once(self) -> bool:
        most_mw = min(self.shut_down_mw, self.before.min_mw + self.fall_mw)
        return not self.before.output_mw > most_mw + ROUNDING_MW

    @cached_property
    def choices(self) -> tuple[Flags, Flags]:
        """`must_be_on` and `may_be_on`, as its state before the window narrows them."""
        held = np.arange(len(self.min_mw)) < self.held_periods
        if not self.before.on:
            return self.must_be_on, self.may_be_on & ~held
        held[0] |= not self.may_stop_at_once
        return self.must_be_on | held, self.may_be_on

    @property
    def has_choice(self) -> bool:
        return bool((self.choices[0] != self.choices[1]).any())

    @cached_property
    def starting_mw(self) -> Floats:
        """The most output and reserve in the period of a start."""
        return np.minimum(np.minimum(self.start_up_mw, self.min_mw + self.rise_mw), self.max_mw)

    @cached_property
    def stopping_mw(self) -> Floats:
        """The most output in the last period before a stop."""
        return np.minimum(np.minimum(self.shut_down_mw, self.min_mw + self.fall_mw), self.max_mw)

    def start_cost(self, seconds_off: Floats | float) -> Floats:
        reached, costs = np.transpose(self.start_costs)
        return np.asarray(costs[np.maximum(np.searchsorted(reached, seconds_off, "right") - 1, 0)])

    def switches(self, on: Flags) -> tuple[Flags, Flags]:
        """The periods of a start, and the last periods before a stop."""
        return on & ~np.append(self.before.on, on[:-1]), on & ~np.append(on[1:], True)

    def ages(self, on: Flags) -> Floats:
        """The seconds for which its state has lasted, at the end of each period."""
        periods = np.arange(1, len(on) + 1)
        changed = on != np.append(self.before.on, on[:-1])
        since = np.maximum.accumulate(np.where(changed, periods, 0))
        carried = np.where(since == 0, self.before.seconds - self.period_seconds, 0)
        return np.asarray((periods - since + 1) * self.period_seconds + carried)

    def switches_early(self, on: Flags) -> bool:
        """Whether two switches within the window are closer than its minimum time."""
        switched = np.flatnonzero(on != np.append(self.before.on, on[:-1]))
        least = np.where(on[switched[:-1]], self.up_periods, self.down_periods)
        return bool((np.diff(switched) < least).any())

    def start_charges(self, on: Flags) -> Floats:
        seconds_off = np.append(self.before.seconds, self.ages(on)[:-1])
        return np.where(self.switches(on)[0], self.start_cost(seconds_off), 0.0)

    def ceiling_mw(self, on: Flags) -> Floats:
        """The most output and reserve in each period, but for the ramp from the one before."""
        starts, stops = self.switches(on)
        most_mw = np.where(starts, self.starting_mw, self.max_mw)
        return np.where(on, np.where(stops, np.minimum(most_mw, self.shut_down_mw), most_mw), 0.0)

    def headroom_mw(self, on: Flags, output_mw: Floats) -> Floats:
        """The most reserve that it could hold."""
        previous_mw = np.append(self.before.output_mw, output_mw[:-1])
        ramp_mw = np.where(on & ~self.switches(on)[0], previous_mw + self.rise_mw, np.inf)
        room_mw = np.fmin(self.ceiling_mw(on), ramp_mw) - output_mw
        return np.where((room_mw > ROUNDING_MW) & self.holds_reserve, room_mw, 0.0)

    def after(self, on: Flags, output_mw: Floats) -> State:
        last = len(on) - 1
        return State(bool(on[last]), self.ages(on)[last], output_mw[last], self.min_mw[last])

    @cached_property
    def likeness(self) -> tuple[Any, ...]:
        """Equal for units that can take each other's place in this window."""
        before, rows = self.before, (self.min_mw, self.max_mw, *self.choices)
        seconds_off = 0 if before.on else min(before.seconds, self.start_costs[-1][0])
        ramps = (
            before.output_mw + self.rise_mw < self.max_mw[0]
            or before.output_mw - self.fall_mw > self.min_mw[0]
        )
        return (
            *(row.tobytes() for row in rows),
            self.curve.likeness,
            (self.bus, self.holds_reserve, self.rise_mw, self.fall_mw),
            (self.start_up_mw, self.shut_down_mw, self.up_periods, self.down_periods),
            (self.start_costs, before.on, seconds_off, before.on and ramps and before.output_mw),
        )
