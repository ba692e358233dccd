"""The input of a day-ahead market."""

from typing import Annotated, Literal

from pydantic import Field

from engines.base.fields import InputModel, NonNegative, Positive, Share, between, whole
from engines.network.nodal.schema import NodalInput
from engines.network.unit_commitment.from_system import as_committed
from engines.system.request import Conversion

_Hours = Annotated[float, *between(0, 1e6)]


class Horizon(InputModel):
    """How a long run is cut into windows, which are solved one after another."""

    step_hours: Annotated[Positive, Field(le=1e6)]
    """The hours of each window whose schedule is kept. The next window starts after them."""
    look_ahead_hours: _Hours = 0.0
    """The further hours that each window is solved for, and that the next one solves again."""


class UnitCommitmentInput(NodalInput):
    """A system whose units are to be switched on and off, and dispatched, at least cost."""

    gap: Share = 0.005
    """The search stops once no schedule can be cheaper by more than this share."""
    max_nodes: Annotated[int, *whole(0, 10**8)] = 2000
    """The search of one window also stops after this many steps (branch-and-bound nodes)."""
    pricing: Literal["fixed", "relaxed"] = "fixed"
    """`fixed` finds prices with units on or off as scheduled. `relaxed` lets them be partly on."""
    reserve_shortfall_price: NonNegative | None = None
    """What an hour of one MW of missing reserve costs. Without it, half of `voll`."""
    horizon: Horizon | None = None
    """Cuts a long run into windows that are solved in turn. Without it, there is one window."""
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
