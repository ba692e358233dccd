"""How a generator bids in the spot market: a curve of two slopes, either of which may be random."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator
from scipy.special import ndtri

from engines.base.fields import Floats, InputModel, NonNegative, Number, Share, refuse, whole


class WeibullSlope(InputModel):
    """A slope drawn from a Weibull distribution."""

    distribution: Literal["weibull"]
    """Names the distribution."""
    shape: Annotated[float, Field(strict=True, ge=0.2, le=1e6)]
    """The higher it is, the closer the draws lie to `scale`."""
    scale: NonNegative
    """The value that 63% of draws lie under."""

    def draw(self, random: np.random.Generator, count: int) -> Floats:
        return np.asarray(self.scale * random.standard_exponential(count) ** (1 / self.shape))

    def quantile(self, levels: Floats) -> Floats:
        return np.asarray(self.scale * (-np.log1p(-levels)) ** (1 / self.shape))


class NormalSlope(InputModel):
    """A slope drawn from a normal distribution."""

    distribution: Literal["normal"]
    """Names the distribution."""
    mean: Number
    """The mean, before draws are floored at 0."""
    std: NonNegative
    """The standard deviation, before draws are floored at 0."""

    def draw(self, random: np.random.Generator, count: int) -> Floats:
        return random.normal(self.mean, self.std, count)

    def quantile(self, levels: Floats) -> Floats:
        return np.asarray(self.mean + self.std * ndtri(levels))


class UniformSlope(InputModel):
    """A slope drawn evenly from a range."""

    distribution: Literal["uniform"]
    """Names the distribution."""
    low: Number
    """The bottom of the range."""
    high: Number
    """The top of the range."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.high < self.low:
            refuse(("high",), f"Give at least `low`, which is {self.low:g}")
        return self

    def draw(self, random: np.random.Generator, count: int) -> Floats:
        return random.uniform(self.low, self.high, count)

    def quantile(self, levels: Floats) -> Floats:
        return self.low + (self.high - self.low) * levels


def _kind(slope: Any) -> str:
    if isinstance(slope, dict):
        return f"<{slope.get('distribution')}>"
    return f"<{getattr(slope, 'distribution', 'fixed slope')}>"


Slope = Annotated[
    Annotated[Number, Tag("<fixed slope>")]
    | Annotated[WeibullSlope, Tag("<weibull>")]
    | Annotated[NormalSlope, Tag("<normal>")]
    | Annotated[UniformSlope, Tag("<uniform>")],
    Discriminator(
        _kind,
        custom_error_type="unknown_distribution",
        custom_error_message="Give a number, or a `distribution` of weibull, normal or uniform",
    ),
]


class SpotBidding(InputModel):
    """A bid curve over the committed capacity, cut into equal blocks."""

    base_price: Number
    """The price at zero output."""
    m1: Slope
    """The slope below the knee, as the rise in price that it would give over the whole capacity."""
    m2: Slope
    """The slope above the knee, measured as `m1` is. A negative slope counts as 0."""
    knee: Share = 0.8
    """The share of capacity at which the slope changes."""
    steps: Annotated[int, *whole(1, 100)] = 10
    """How many blocks are offered, each priced at its midpoint."""

    @property
    def slopes(self) -> tuple[Slope, Slope]:
        return self.m1, self.m2

    @property
    def is_random(self) -> bool:
        return not (isinstance(self.m1, float) and isinstance(self.m2, float))

    def draw_prices(self, random: np.random.Generator, scenarios: int) -> Floats:
        """The price of each block, with a row for each scenario."""
        slopes = (m if isinstance(m, float) else m.draw(random, scenarios) for m in self.slopes)
        return self.prices(list(slopes), scenarios)

    def prices(self, slopes: Sequence[Floats | float], scenarios: int) -> Floats:
        """The same, for given values of `m1` and `m2`."""
        terms = np.ones((3, scenarios))
        terms[0], terms[1] = (np.maximum(slope, 0) for slope in slopes)
        midpoints = (np.arange(self.steps) + 0.5) / self.steps
        gentle, steep = np.minimum(midpoints, self.knee), np.maximum(midpoints - self.knee, 0)
        return np.asarray(terms.T @ [gentle, steep, np.full(self.steps, self.base_price)])
