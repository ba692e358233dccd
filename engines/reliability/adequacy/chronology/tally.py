"""What some scenarios came to. Tallies merge, so memory does not grow with the scenarios."""

from typing import Self

import numpy as np

from engines.base.stages import Array, Message
from engines.reliability.adequacy.chronology.arrays import Losses
from engines.reliability.adequacy.chronology.spread import Spread
from engines.reliability.moments import Moments

INDICES = (
    "lole_hours",
    "lole_days",
    "loss_events",
    "loss_days",
    "eens_mwh",
    "any_loss_probability",
)


class Tally(Message):
    # A column for each of `INDICES`, and one for the sum of hours and events, which gives their
    # covariance.
    indices: Moments
    # Each bus's unserved energy, and then each one's hours of loss.
    buses: Moments
    bus_loss_scenarios: Array
    period_losses: Array
    period_mw: Array
    spread: Spread
    # How far the plain simulation was from the kernel, in the scenarios that it went through.
    disagreement: float | None = None

    @classmethod
    def of(cls, losses: Losses, hours: float, disagreement: float | None = None) -> Self:
        periods, peaks, events, days = losses.counts.T
        unserved_mwh = losses.unserved_mw[:, 0] * hours
        indices = periods * hours, peaks, events, days, unserved_mwh, periods > 0
        return cls(
            indices=Moments.of(np.column_stack([*indices, periods * hours + events])),
            buses=Moments.of(np.hstack([losses.bus_mw, losses.bus_periods]) * hours),
            bus_loss_scenarios=np.count_nonzero(losses.bus_periods, axis=0),
            period_losses=losses.period_losses,
            period_mw=losses.period_mw,
            spread=Spread.of(unserved_mwh),
            disagreement=disagreement,
        )

    def merge(self, other: "Tally") -> "Tally":
        return Tally(
            indices=self.indices.merge(other.indices),
            buses=self.buses.merge(other.buses),
            bus_loss_scenarios=self.bus_loss_scenarios + other.bus_loss_scenarios,
            period_losses=self.period_losses + other.period_losses,
            period_mw=self.period_mw + other.period_mw,
            spread=self.spread.merge(other.spread),
            disagreement=self.disagreement,
        )

    @property
    def scenarios(self) -> int:
        return self.indices.count

    @property
    def loss_scenarios(self) -> int:
        return int(self.spread.count[self.spread.highest > 0].sum())

    @property
    def relative_error(self) -> float:
        """Of the hours of loss or of the unserved energy, whichever is less sure."""
        at = [INDICES.index("lole_hours"), INDICES.index("eens_mwh")]
        if not self.loss_scenarios:
            return np.inf
        return float((np.sqrt(self.indices.variance_of_mean[at]) / self.indices.mean[at]).max())
