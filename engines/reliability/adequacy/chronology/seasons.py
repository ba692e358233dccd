"""The periods' risk, gathered by the time of year and the hour of the day."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from engines.base.fields import Floats
from engines.base.timeline import TimelineInput
from engines.network.grid import Integers
from engines.reliability.adequacy.results import AdequacyResult

HOURS_A_DAY, DAYS_A_MONTH, _MONTHS = 24, 31, 12


@dataclass(frozen=True)
class Seasons:
    """Each array is a total over the horizon, with a row for each name and a column an hour."""

    # Calendar months with the years pooled, or dates. Without a `start`, days counted from 1.
    names: list[str]
    hours: Floats
    lole_hours: Floats
    eens_mwh: Floats

    @classmethod
    def of(cls, given: TimelineInput, result: AdequacyResult, *, by_day: bool = False) -> Self:
        period, clock_hour, hours = _slices(given, len(result.loss_probability))
        day, hour = np.divmod(clock_hour, HOURS_A_DAY)
        names, row = _dated(day, by_day) if given.start else _counted(day, by_day)

        def total(weights: Floats) -> Floats:
            sums = np.bincount(row * HOURS_A_DAY + hour, weights, len(names) * HOURS_A_DAY)
            return np.asarray(sums, float).reshape(-1, HOURS_A_DAY)

        series = result.loss_probability, result.expected_unserved_mw
        return cls(names, total(hours), *(total(hours * np.array(s)[period]) for s in series))

    @property
    def loss_probability(self) -> Floats:
        """NaN where no period falls."""
        return self.lole_hours / np.where(self.hours > 0, self.hours, np.nan)


def tells_hours(given: TimelineInput) -> bool:
    return given.period_hours < HOURS_A_DAY


def _slices(given: TimelineInput, periods: int) -> tuple[Integers, Integers, Floats]:
    """The periods cut at each hour of the local clock: the period, that hour and the length."""
    seconds = max(round(given.period_hours * 3600), 1)
    if stamps := given.stamps(periods):
        local = [stamp.replace(tzinfo=None) for stamp in stamps]
        begins = np.array(local, "datetime64[s]").astype(np.int64)
    else:
        begins = given.offset_seconds(periods).astype(np.int64)
    hour = begins[:, None] // 3600 + np.arange(math.ceil(seconds / 3600) + 1)
    edges = np.clip(hour * 3600 - begins[:, None], 0, seconds)
    shares = np.diff(edges, append=seconds) / seconds
    inside = shares > 0
    return inside.nonzero()[0], hour[inside], shares[inside] * given.period_hours


def _dated(day: Integers, by_day: bool) -> tuple[list[str], Integers]:
    dates = day.astype("datetime64[D]")
    key = day if by_day else dates.astype("datetime64[M]").astype(np.int64) % _MONTHS
    _, first, row = np.unique(key, return_index=True, return_inverse=True)
    # In the order in which they come, so that a winter is not cut at the new year.
    order = first.argsort()
    shown = dates[first[order]].tolist()
    names = [f"{date:%a} {date.day} {date:%b}" if by_day else f"{date:%B}" for date in shown]
    return names, order.argsort()[row]


def _counted(day: Integers, by_day: bool) -> tuple[list[str], Integers]:
    days = int(day.max()) + 1
    size = 1 if by_day else max(DAYS_A_MONTH, math.ceil(days / _MONTHS))
    runs = [(first + 1, min(first + size, days)) for first in range(0, days, size)]
    return [f"Day {a:,}" if a == b else f"Days {a:,} to {b:,}" for a, b in runs], day // size
