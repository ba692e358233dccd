"""Rounded figures, names and times, as the sentences of a finding give them."""

import math
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from engines.base.currency import MONEY
from engines.base.timeline import TimelineInput

_SCALES = ((1e12, " trillion"), (1e9, " billion"), (1e6, " million"))
_DUST = 1e-9
# Figures this close are equal but for a solver's rounding.
_TIED = 1e-7
_MOST_NAMED = 3
_SPOKEN = {"h": "hours", "/h": "an hour"}


def rounded(number: float, more_digits: int = 0) -> str:
    """Such as 0.0123, 45.67, 12,350 or 21.5 million."""
    if abs(number) < _DUST:
        return "0"
    digits = (4 if 10 <= abs(number) < 1e6 else 3) + more_digits
    number = float(f"{number:.{digits}g}")
    if abs(number) >= 1e15:
        return f"{number:.{digits}g}"
    scale, word = next((each for each in _SCALES if abs(number) >= each[0]), (1, ""))
    number /= scale
    text = f"{number:,.{max(digits - 1 - math.floor(math.log10(abs(number))), 0)}f}"
    return (text.rstrip("0").rstrip(".") if "." in text else text) + word


def same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=_TIED, abs_tol=_DUST)


def digits_apart(first: float, second: float) -> int:
    """How many more digits keep two different figures from reading alike."""
    apart = (more for more in range(6) if rounded(first, more) != rounded(second, more))
    return 0 if same(first, second) else next(apart, 6)


def percent(share: float) -> str:
    """What is nearly all does not read as all."""
    size = 100 * share
    digits = 3 if abs(size) >= 10 else 2
    near = float(f"{size:.{digits}g}")
    return f"{rounded(size, digits_apart(size, 100)) if near == 100 else rounded(near)}%"


@dataclass(frozen=True)
class Wording:
    """Quantities in a run's currency. Without one, a sum of money is a bare number."""

    currency: str | None = None

    def __call__(self, number: float, unit: str = MONEY, more_digits: int = 0) -> str:
        text = rounded(number, more_digits)
        if not unit.startswith(MONEY):
            spoken = "hour" if (text, unit) == ("1", "h") else _SPOKEN.get(unit, unit)
            return f"{text}%" if unit == "%" else f"{text} {spoken}".strip()
        per = unit.removeprefix(MONEY)
        per = f" {_SPOKEN[per]}" if per in _SPOKEN else per
        if not self.currency:
            return text + per.replace("/", " per ")
        if len(self.currency) == 1 and unicodedata.category(self.currency) == "Sc":
            return f"{'-' * text.startswith('-')}{self.currency}{text.removeprefix('-')}{per}"
        return f"{text} {self.currency}{per}"

    def price(self, number: float) -> str:
        return self(number, f"{MONEY}/MWh")

    def pair(self, first: float, second: float, unit: str = MONEY) -> tuple[str, str]:
        """Two figures that are compared."""
        more = digits_apart(first, second)
        return self(first, unit, more), self(second, unit, more)

    def span(self, ends: Sequence[float], unit: str = MONEY) -> str:
        """Such as "40 to 55 EUR/MWh"."""
        more = digits_apart(*ends)
        return f"{rounded(ends[0], more)} to {self(ends[1], unit, more)}"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or f'{noun}s'}"


def listed(names: Sequence[str], most: int = _MOST_NAMED) -> str:
    """Such as "A, B and C", or "A, B and 7 others"."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} others"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


@dataclass(frozen=True)
class Extreme:
    """A highest or lowest value, and everyone who has it."""

    value: float
    names: list[str]

    def __str__(self) -> str:
        return listed(self.names)

    def called(self, noun: str, plural: str = "") -> str:
        """Such as "bus 7", or "buses 7 and 9"."""
        return f"{self.agree(noun, plural or f'{noun}s')} {self}"

    def agree(self, singular: str, plural: str) -> str:
        return singular if len(self.names) == 1 else plural


def highest(values: Mapping[str, float]) -> Extreme:
    return _reaching(values, max(values.values()))


def lowest(values: Mapping[str, float]) -> Extreme:
    return _reaching(values, min(values.values()))


def _reaching(values: Mapping[str, float], end: float) -> Extreme:
    return Extreme(end, [name for name, value in values.items() if same(value, end)])


def moment_in_words(moment: datetime) -> str:
    return f"{moment.day} {moment:%b %Y} at {moment:%H:%M}"


def when(timeline: TimelineInput, period: int) -> str:
    """Such as "in period 19", or "on 5 Jan 2026 at 18:00". `period` counts from 0."""
    stamps = timeline.stamps(period + 1)
    return f"on {moment_in_words(stamps[-1])}" if stamps else f"in period {period + 1:,}"


def at_highest(timeline: TimelineInput, series: Sequence[float | None]) -> tuple[int, str]:
    """The first period in which a series is at its highest, and when all those are."""
    top = max(value for value in series if value is not None)
    periods = [at for at, value in enumerate(series) if value is not None and same(value, top)]
    first = when(timeline, periods[0])
    return periods[0], first if len(periods) == 1 else f"in {len(periods):,} periods, first {first}"


def sentence(*clauses: str) -> str:
    """Of those that are not empty."""
    return "; ".join(filter(None, clauses)) + "."
