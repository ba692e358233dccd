"""The input of a day-ahead market."""

from typing import Annotated, Literal

from pydantic import Field

from engines.base.fields import InputModel, NonNegative, Positive, Share, between, whole
from engines.network.nodal.schema import NodalInput
from engines.network.unit_commitment.from_system import as_committed
from engines.system.request import Conversion

_Hours = Annotated[float, *between(0, 1e6)]


class Horizon(InputModel):
    """How a long study is cut into windows, which are solved one after another."""

    step_hours: Annotated[Positive, Field(le=1e6)]
    """How much of each window is kept."""
    look_ahead_hours: _Hours = 0.0
    """How much further each window sees."""


class UnitCommitmentInput(NodalInput):
    """A system whose units are to be switched on and off, and dispatched, at least cost."""

    gap: Share = 0.005
    """The search stops once no schedule can be cheaper by more than this share."""
    max_nodes: Annotated[int, *whole(0, 10**8)] = 2000
    """The most branch-and-bound nodes for one window."""
    pricing: Literal["fixed", "relaxed"] = "fixed"
    """`fixed` prices the chosen commitment. `relaxed` lets it be fractional."""
    reserve_shortfall_price: NonNegative | None = None
    """What an hour of one MW of missing reserve costs. Without it, half of `voll`."""
    horizon: Horizon | None = None
    """Without it, the whole study is one window."""
    hours_per_month: Positive = 720.0
    """Turns the monthly capacity price into an hourly one, for the single buyer's bill."""

    @property
    def is_power_flow(self) -> bool:
        return False

    @property
    def shortfall_price(self) -> float:
        given = self.reserve_shortfall_price
        return self.voll / 2 if given is None else given

    def periods_in(self, hours: float) -> int:
        """A time in whole seconds, rounded up to periods."""
        return -(-round(hours * 3600) // self.period_seconds)

    @property
    def period_seconds(self) -> int:
        return max(1, round(self.period_hours * 3600))

    def windows(self) -> list[tuple[range, int]]:
        """The periods of each window, counted from 0, and how many of them are kept."""
        periods = self.periods
        if self.horizon is None:
            return [(range(periods), periods)]
        step = max(1, self.periods_in(self.horizon.step_hours))
        length = step + self.periods_in(self.horizon.look_ahead_hours)
        return [
            (range(start, min(start + length, periods)), min(step, periods - start))
            for start in range(0, periods, step)
        ]

    def convert(self) -> Conversion:
        return as_committed(self)
