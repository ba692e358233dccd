"""What changed across a study, in sentences."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from engines.base.currency import MONEY
from engines.base.wording import Wording, counted, listed, moment_in_words, percent, same, sentence
from formats.report.sweep import as_moments, value_in_words
from formats.report.text import capitalised, shortened
from store.records import Status
from workers.comparison import Comparison
from workers.reports.movement import Movement, Reading

# A point of more varied values than this goes by its number.
_MOST_NAMED = 3
_VALUE_LETTERS = 40


def study_findings(comparison: Comparison, movements: Sequence[Movement]) -> list[str]:
    done = sum(row.status is Status.SUCCEEDED for row in comparison.rows)
    if done < 2:
        some = "Only one point has" if done else "No point has"
        return [f"{some} a result, so there is nothing to compare."]
    teller = _Teller(comparison)
    clear = [each for each in movements if each.is_clear]
    # A second figure of the same unit would mostly say the same again.
    told = clear[:1] + [each for each in clear if each.figure.unit != clear[0].figure.unit][:1]
    found = [teller.change(each, is_first=not at) for at, each in enumerate(told)]
    if not told:
        noise = "" if all(each.is_flat for each in movements) else " by more than sampling error"
        found = [f"No headline figure changes{noise} across the {done:,} points with a result."]
    clauses = [*(teller.driver(told[0]) if told else ()), *_doubts(comparison, movements, done)]
    return [*found, *map(sentence, clauses)]


def _doubts(comparison: Comparison, movements: Sequence[Movement], done: int) -> Iterator[str]:
    for each in movements:
        if each.figure.name == "gap_pct" and each.readings and each.ends[1].value > 1e-4:
            gap = percent(each.ends[1].value / 100)
            yield f"Each schedule is proved only to about {gap}: smaller changes may not be real"
    if missing := len(comparison.rows) - done:
        verb = "has" if missing == 1 else "have"
        yield f"{missing:,} of the {len(comparison.rows):,} points {verb} no result"


class _Teller:
    def __init__(self, comparison: Comparison) -> None:
        self._comparison, self._say = comparison, Wording(comparison.study.currency)
        values = {p: [row.values[p] for row in comparison.rows] for p in comparison.varied}
        self._axes = [p for p, each in values.items() if len(set(map(json.dumps, each))) > 1]

    def change(self, movement: Movement, *, is_first: bool) -> str:
        label, unit = capitalised(movement.figure.label), self._unit(movement.figure.unit)
        label += "," * ("," in label)
        course = self._in_order(movement)
        if not (course and movement.differ(course[0], course[-1]) and _is_steady(course)):
            low, high = movement.ends
            least, most = self._say.pair(low.value, high.value, unit)
            label = f"The estimate of {_lower(label)}" if low.error or high.error else label
            return (
                f"{label} is lowest, at {least}, {self._where(movement, low)}, "
                f"and highest, at {most}, {self._where(movement, high)}."
            )
        first, last = course[0], course[-1]
        start, end = self._say.pair(first.value, last.value, unit)
        moves = f"{label} {'rises' if last.value > first.value else 'falls'} from {start} to {end}"
        if first.value > 0 and last.value > 0 and unit != "%":
            moves += f" (by {percent(abs(last.value / first.value - 1))})"
        if not is_first and len(course) == len(self._comparison.rows):
            return f"{moves}."
        (axis,) = self._axes
        # Whoever pays for the last steps should know if they bring nothing.
        settled = next(each for each in course if same(each.value, last.value))
        before, after, end = (self._value(axis, e.row.values[axis]) for e in (first, settled, last))
        rest = f", and stays there up to {end}" * (settled is not last)
        return f"{moves} as {self._name(axis)} goes from {before} to {after}{rest}."

    def driver(self, movement: Movement) -> Iterator[str]:
        """On a full grid, the axis along which the figure moves most, with the others held."""
        study = self._comparison.study
        if study.mode != "grid" or len(self._axes) < 2 or len(movement.readings) < study.points:
            return
        reach = {axis: self._reach(movement, axis) for axis in self._axes}
        (first, most), (_, next_most), *_ = sorted(reach.items(), key=lambda each: -each[1])
        noise = 4 * max(each.error for each in movement.readings)
        if most > next_most + noise and not same(most, next_most):
            label = _lower(movement.figure.label.split(",")[0])
            told = f"Over the values tried, {self._name(first)} moves {label} most"
            idle = [self._name(axis) for axis in self._axes if not reach[axis]]
            verb = "does" if len(idle) == 1 else "do"
            yield f"{told}, and {listed(idle)} {verb} not move it" if idle else told

    def _reach(self, movement: Movement, axis: str) -> float:
        lines = defaultdict(list)
        for each in movement.readings:
            held = [each.row.values[other] for other in self._axes if other != axis]
            lines[json.dumps(held)].append(each.value)
        spans = [max(line) - min(line) for line in lines.values() if not same(max(line), min(line))]
        return sum(spans) / len(lines)

    def _in_order(self, movement: Movement) -> list[Reading]:
        """Along the one axis, if there is one and its values have an order."""
        if len(self._axes) != 1:
            return []
        places = [each.row.values[self._axes[0]] for each in movement.readings]
        if moments := as_moments(places):
            places = [moment.timestamp() for moment in moments]
        if not all(type(place) in (int, float) for place in places):
            return []
        return [movement.readings[at] for at in sorted(range(len(places)), key=places.__getitem__)]

    def _where(self, movement: Movement, end: Reading) -> str:
        tied = [each.row for each in movement.readings if same(each.value, end.value)]
        values = end.row.values
        shared = [p for p in self._axes if all(row.values[p] == values[p] for row in tied)]
        alike = [r for r in self._comparison.rows if all(r.values[p] == values[p] for p in shared)]
        # What the tied points share names them only if no other point has it too.
        is_named = bool(shared) and len(alike) == len(tied)
        axes = shared if is_named else self._axes
        place = f"at point {end.row.point:,}"
        if 0 < len(axes) <= _MOST_NAMED:
            terms = [f"{self._name(axis)} is {self._value(axis, values[axis])}" for axis in axes]
            place = f"where {listed(terms)}"
        return place if is_named or len(tied) == 1 else f"{place} (and at {_others(len(tied) - 1)})"

    def _name(self, axis: str) -> str:
        name = self._comparison.name_of(axis)
        return f"“{name}”" if ": " in name or name == axis else f"the {_lower(name)}"

    def _value(self, axis: str, value: Any) -> str:
        if type(value) in (int, float):
            return self._say(value, self._unit(self._comparison.units.get(axis, "")), 8)
        if moments := as_moments([value]):
            return moment_in_words(moments[0]).removesuffix(" at 00:00")
        return shortened(value_in_words(value), _VALUE_LETTERS)

    def _unit(self, unit: str) -> str:
        """As the engine gave it, before the study's currency was put in."""
        currency = self._comparison.study.currency
        return MONEY + unit.removeprefix(currency) if unit.split("/")[0] == currency else unit


def _others(count: int) -> str:
    return counted(count, "other point")


def _is_steady(course: Sequence[Reading]) -> bool:
    steps = [b.value > a.value for a, b in pairwise(course) if not same(a.value, b.value)]
    return len(set(steps)) == 1


def _lower(label: str) -> str:
    """An abbreviation keeps its capitals."""
    return label if label[1:2].isupper() else label[:1].lower() + label[1:]
