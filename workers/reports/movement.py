"""How each figure of a study moves from point to point."""

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import NamedTuple

from engines.base.views import key_names
from engines.base.wording import same
from engines.catalog import ENGINES
from workers.comparison import Comparison, ComparisonRow, FigureHeading


class Reading(NamedTuple):
    row: ComparisonRow
    value: float
    error: float


@dataclass(frozen=True)
class Movement:
    figure: FigureHeading
    # At the points that have a value.
    readings: list[Reading]

    @cached_property
    def ends(self) -> tuple[Reading, Reading]:
        """The lowest and the highest."""
        return min(self.readings, key=_value), max(self.readings, key=_value)

    @property
    def is_flat(self) -> bool:
        return not self.readings or same(*map(_value, self.ends))

    @cached_property
    def is_clear(self) -> bool:
        """Whether it moves by more than sampling could explain."""
        if self.is_flat:
            return False
        low = min(self.readings, key=lambda each: each.value + each.error)
        high = max(self.readings, key=lambda each: each.value - each.error)
        return self.differ(low, high) or self.differ(*self.ends)

    def differ(self, first: Reading, second: Reading) -> bool:
        """Among many points some pair always lies far apart, so the bar rises with their number.

        Points that share a seed err together, which makes this cautious.
        """
        pairs = math.comb(len(self.readings), 2)
        reach = NormalDist().inv_cdf(1 - 0.025 / pairs) * math.hypot(first.error, second.error)
        return not same(first.value, second.value) and abs(first.value - second.value) > reach


def _value(reading: Reading) -> float:
    return reading.value


def movements(comparison: Comparison) -> list[Movement]:
    """The engine's key figures come first."""
    figures = {figure.name: figure for figure in comparison.figures}
    first = key_names(ENGINES[comparison.study.engine].key_figures, list(figures))
    return [
        Movement(
            figures[name],
            [
                Reading(row, value, row.standard_errors.get(name, 0))
                for row in comparison.rows
                if (value := row.figures.get(name)) is not None
            ],
        )
        for name in dict.fromkeys([*first, *figures])
    ]
