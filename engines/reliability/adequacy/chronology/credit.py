"""Capacity credit: a search for the MW at which two fleets lose the same energy on the same draws.

Each round of the search goes through all the scenarios, and cuts each bracket to a quarter.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from engines.base.fields import Floats
from engines.base.results import Estimate
from engines.base.stages import Array, Message
from engines.reliability.adequacy.chronology.arrays import NO_SLOT, Losses
from engines.reliability.adequacy.chronology.layout import Credited
from engines.reliability.adequacy.chronology.simulation import Variant
from engines.reliability.moments import Moments

# Five rounds leave a bracket of 1/1,024 of the peak.
ROUNDS, _CUTS = 5, 4
# The slope is taken over this share of the peak each way: any less would see too few events.
_SLOPE_SHARE = 1 / 100
_ROUNDING = 1e-9


class Trial(Message):
    """The credit tried at one share of the peak."""

    share: float
    # The mean and error of the paired difference in unserved energy. It rises with the share.
    excess_mwh: float
    error_mwh: float
    # Whether the credit is at least this.
    is_reached: bool


class Search(Message):
    resource: int
    kind: Literal["elcc", "efc"]
    trials: tuple[Trial, ...] = ()

    def bracket(self) -> tuple[Trial, Trial]:
        """The same trial twice, if the credit is 0 or the whole peak."""
        trials = sorted(self.trials, key=lambda trial: trial.share)
        low = max((at for at, trial in enumerate(trials) if trial.is_reached), default=-1)
        return trials[max(low, 0)], trials[min(low + 1, len(trials) - 1)]

    def next_shares(self) -> list[float]:
        if not self.trials:
            return list(np.linspace(0, 1, _CUTS + 1))
        low, high = self.bracket()
        return [] if low is high else list(np.linspace(low.share, high.share, _CUTS + 1)[1:-1])

    def estimate(self, peak_mw: float) -> Estimate:
        low, high = self.bracket()
        shares, excesses = np.array(sorted((t.share, t.excess_mwh) for t in self.trials)).T
        rise = high.excess_mwh - low.excess_mwh
        share = low.share + (high.share - low.share) * np.clip(-low.excess_mwh / (rise or 1), 0, 1)
        ends = np.clip([share - _SLOPE_SHARE, share + _SLOPE_SHARE], 0, 1)
        slope = float((np.diff(np.interp(ends, shares, excesses)) / np.diff(ends))[0])
        error_mwh = max(low.error_mwh, high.error_mwh)
        # No credit can be wrong by more than the peak.
        error = min(error_mwh / slope, 0.5) if slope > 0 else 0.5 * bool(error_mwh)
        if error_mwh:
            # Where the curve bends, it may be flatter a little way off than at the credit itself.
            rising = np.maximum.accumulate(excesses)
            reached = np.interp([-2 * error_mwh, 2 * error_mwh], rising, shares)
            error = max(error, float(np.abs(reached - share).max()) / 2)
        return Estimate.of(float(share) * peak_mw, error * peak_mw)


class Differences(Message):
    """What some scenarios gave in one round."""

    # A column of unserved energy without each resource, and then one for each trial.
    energy: Moments
    # For each resource, the scenarios that lose load without it.
    loss_scenarios: Array

    def merge(self, other: "Differences") -> "Differences":
        return Differences(
            energy=self.energy.merge(other.energy),
            loss_scenarios=self.loss_scenarios + other.loss_scenarios,
        )


def first_searches(resources: int) -> list[Search]:
    return [Search(resource=at, kind=kind) for at in range(resources) for kind in ("elcc", "efc")]


def variants_for(resources: Sequence[Credited], searches: Sequence[Search]) -> list[Variant]:
    variants = [Variant(resource.slot) for resource in resources]
    for search in searches:
        _, slot, bus, peak_mw = resources[search.resource]
        absent, sign = (NO_SLOT, -1) if search.kind == "elcc" else (slot, 1)
        variants += [Variant(absent, bus, sign * share * peak_mw) for share in search.next_shares()]
    return variants


def differences(losses: Losses, hours: float, searches: Sequence[Search]) -> Differences:
    resources = len(searches) // 2
    with_all, without, tried = np.split(losses.unserved_mw.T * hours, [1, 1 + resources])
    columns: list[Floats] = list(without)
    trials = iter(tried)
    for search in searches:
        for _ in search.next_shares():
            mwh = next(trials)
            columns.append(
                mwh - without[search.resource] if search.kind == "elcc" else with_all[0] - mwh
            )
    energy = Moments.of(np.column_stack(columns))
    return Differences(energy=energy, loss_scenarios=np.count_nonzero(without, axis=1))


def narrowed(searches: Sequence[Search], found: Differences) -> list[Search]:
    means, errors = found.energy.mean, np.sqrt(found.energy.variance_of_mean)
    at, later = len(found.loss_scenarios), []
    for search in searches:
        # ELCC is the most that does no worse, and EFC the least: they part where the two are equal.
        level = _ROUNDING * means[search.resource] * (1 if search.kind == "elcc" else -1)
        trials = list(search.trials)
        for share in search.next_shares():
            excess, error = means[at], errors[at]
            trials.append(
                Trial(
                    share=share,
                    excess_mwh=excess,
                    error_mwh=error,
                    is_reached=bool(excess <= level),
                )
            )
            at += 1
        later.append(search.model_copy(update={"trials": tuple(trials)}))
    return later
