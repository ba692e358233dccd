"""A generator's running cost as straight pieces."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from engines.base.fields import Floats
from engines.network.nodal.market import Steps
from engines.system.generators import SystemGenerator

_CHORDS = 10


@dataclass(frozen=True, eq=False)
class Curve:
    """The outer pieces have no end."""

    # Of an hour at zero output.
    fixed_cost: float
    price: Floats
    # Periods × the outputs at which one piece gives way to the next.
    knees_mw: Floats

    @classmethod
    def of(cls, generator: SystemGenerator, min_mw: Floats) -> Self:
        if generator.cost_slope:
            return cls._chords(generator, len(min_mw))
        steps = Steps.of([generator], min_mw[:, None])
        rises = np.diff(steps.price) > 0
        return cls(
            generator.fixed_cost, steps.price[np.append(True, rises)], steps.to_mw[:, :-1][:, rises]
        )

    @classmethod
    def _chords(cls, generator: SystemGenerator, periods: int) -> Self:
        least_mw = float(np.min(generator.min_mw))
        most_mw = max(float(np.max(generator.max_mw or 0.0)), least_mw)
        ends_mw = np.linspace(least_mw, most_mw, _CHORDS + 1)
        cost, slope = generator.cost or 0.0, generator.cost_slope
        price = cost + slope * (ends_mw[:-1] + ends_mw[1:]) / 2
        chords = cls(0.0, price, np.tile(ends_mw[1:-1], (periods, 1)))
        at_least = generator.fixed_cost + least_mw * (cost + slope * least_mw / 2)
        return replace(chords, fixed_cost=at_least - chords.cost(np.full(periods, least_mw))[0])

    def first(self, periods: int) -> Self:
        return replace(self, knees_mw=self.knees_mw[:periods])

    def covered_mw(self, output_mw: Floats) -> Floats:
        """Outputs, whose last axis is the periods, held within each piece along a further axis."""
        ends = np.full((len(self.knees_mw), 1), np.inf)
        from_mw, to_mw = np.hstack([-ends, self.knees_mw]), np.hstack([self.knees_mw, ends])
        return np.clip(output_mw[..., None], from_mw, to_mw)

    def cost(self, output_mw: Floats) -> Floats:
        """Of an hour at each output."""
        above_zero_mw = self.covered_mw(output_mw) - self.covered_mw(np.zeros(len(self.knees_mw)))
        return np.asarray(self.fixed_cost + above_zero_mw @ self.price)

    @property
    def likeness(self) -> tuple[Any, ...]:
        return self.fixed_cost, self.price.tobytes(), self.knees_mw.tobytes()
