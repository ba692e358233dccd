"""A figure of a study against what was varied."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, TypeVar

from engines.base.charts import Axis, BarChart, Bars, Chart, Curve, CurveChart
from formats.report.text import shortened

_MOST_CURVES, _MOST_GROUPS = 8, 6
_LABEL_LETTERS = 40
_A_DATE = re.compile(r"\d{4}-\d\d-\d\d").match
_Item = TypeVar("_Item")


@dataclass(frozen=True)
class _Varied:
    """One pointer, with its value and that value's label at each point."""

    axis: Axis
    # Dates are held as dates.
    values: list[Any]
    labels: list[str]

    @property
    def name(self) -> str:
        return f"{self.axis.label} ({self.axis.unit})" if self.axis.unit else self.axis.label

    @property
    def levels(self) -> int:
        return len(set(self.labels))

    @property
    def numeric(self) -> bool:
        return all(type(value) in (int, float, datetime) for value in self.values)


class Sweep:
    """Chooses once what runs along the axis, and which points share a curve."""

    def __init__(
        self,
        points: Sequence[Mapping[str, Any]],
        *,
        zipped: bool,
        axes: Mapping[str, Axis] | None = None,
    ) -> None:
        """`axes` names the pointers."""
        varied = [
            _varied((axes or {}).get(pointer) or _unnamed(pointer), [p[pointer] for p in points])
            for pointer in points[0]
        ]
        moving = [each for each in varied if each.levels > 1] or varied[:1]
        self._along = max(moving, key=lambda each: (each.numeric, each.levels))
        others = [each for each in moving if each is not self._along]
        self._names = self._along.labels
        self._curved = self._along.numeric
        self._notes = []
        if zipped and others:
            self._curved &= self._along.levels == len(points)
            self._names = [
                ", ".join(labels) for labels in zip(*(e.labels for e in moving), strict=True)
            ]
            self._notes.append(f"Varied together: {'; '.join(each.name for each in moving)}.")
            others = []
        elif others:
            self._notes.append(f"The legend gives {'; '.join(each.name for each in others)}.")
        series: dict[str, list[int]] = {}
        for at in range(len(points)):
            series.setdefault("; ".join(each.labels[at] for each in others), []).append(at)
        most = _MOST_CURVES if self._curved else _MOST_GROUPS
        if len(series) > most:
            self._notes.append(f"{most} of {len(series):,} are drawn, evenly from first to last.")
        self._series = dict(_spread(list(series.items()), most))

    def chart(
        self, axis: Axis, values: Sequence[float | None], margins: Sequence[float | None]
    ) -> Chart:
        """`values` and `margins` hold one entry for each point."""
        notes = list(self._notes)
        if missing := sum(value is None for value in values):
            notes.append(f"No value at {missing:,} of {len(values):,} points.")
        caption, along = " ".join(notes), self._along
        if self._curved:
            curves = []
            for label, members in self._series.items():
                order = sorted(members, key=along.values.__getitem__)
                x, y, margin = (
                    [each[at] for at in order] for each in (along.values, values, margins)
                )
                curves.append(Curve(label, x, y, "joined" if len(x) > 2 else "points", margin))
            return CurveChart(axis.label, along.axis, axis, curves, caption=caption)
        names = list(dict.fromkeys(self._names))
        groups = []
        for label, members in self._series.items():
            point_of = {self._names[at]: at for at in members}
            order = [point_of[name] for name in names]
            groups.append(Bars(label, [values[at] for at in order], [margins[at] for at in order]))
        return BarChart(f"{axis.label}, by {along.name}", axis, names, groups, caption=caption)


def as_moments(values: Sequence[Any]) -> list[datetime]:
    """Empty unless every value is a date or a time. Those that mix zones are all given one."""
    if not all(isinstance(value, str) and _A_DATE(value) for value in values):
        return []
    try:
        moments = [datetime.fromisoformat(value) for value in values]
    except ValueError:
        return []
    zoned = any(moment.tzinfo for moment in moments)
    return [each.replace(tzinfo=each.tzinfo or UTC) if zoned else each for each in moments]


def value_in_words(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _unnamed(pointer: str) -> Axis:
    return Axis(pointer.removeprefix("/").replace("_", " ").replace("/", " › "))


def _varied(axis: Axis, values: list[Any]) -> _Varied:
    texts = [value_in_words(value) for value in values]
    labels: dict[str, str] = {}
    for point, text in enumerate(texts, 1):
        if text not in labels:
            # Long values may differ only in what is cut, so they are told apart by a point.
            long = len(text) > _LABEL_LETTERS
            labels[text] = f"As point {point}: {shortened(text, _LABEL_LETTERS)}" if long else text
    return _Varied(axis, as_moments(values) or values, [labels[text] for text in texts])


def _spread(items: list[_Item], most: int) -> list[_Item]:
    if len(items) <= most:
        return items
    return [items[round(at * (len(items) - 1) / (most - 1))] for at in range(most)]
