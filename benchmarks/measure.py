"""What every benchmark shares: timing side by side, and one line for each ratio."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Ratio:
    work: str
    beside: str
    ratio: float
    target: float
    # The two measurements, in words.
    measured: str
    at_most: bool = False
    # The peer was stopped before it finished, so the true ratio is greater.
    is_floor: bool = False

    @property
    def met(self) -> bool:
        return self.ratio <= self.target if self.at_most else self.ratio >= self.target

    @property
    def figure(self) -> str:
        ratio = f"{self.ratio:,.0f}" if self.ratio >= 100 else f"{self.ratio:.3g}"
        return f"{'over ' if self.is_floor else ''}{ratio}×"

    def __str__(self) -> str:
        target = f"{'at most' if self.at_most else 'at least'} {self.target:,g}×"
        verdict = "met" if self.met else "MISSED"
        return (
            f"{self.work} | {self.beside} | {self.figure} | {target}, {verdict} | {self.measured}"
        )


class AnswersDifferError(Exception):
    """A time means nothing unless both sides got the same answer."""


def require_same(what: str, ours: float, theirs: float, tolerance: float) -> None:
    if not abs(ours - theirs) <= tolerance:
        raise AnswersDifferError(f"{what}: {ours} here and {theirs} there, not within {tolerance}")


def median_seconds(
    *calls: Callable[[], object], repeats: int = 5, clock: Callable[[], float] = time.perf_counter
) -> list[float]:
    """The calls take turns, so that a busy moment slows all of them alike."""
    seconds: list[list[float]] = [[] for _ in calls]
    for _ in range(repeats):
        for call, taken in zip(calls, seconds, strict=True):
            started = clock()
            call()
            taken.append(clock() - started)
    return [statistics.median(taken) for taken in seconds]
