"""Put a chronological study's result together."""

import math

import numpy as np

from engines.base.results import Estimate
from engines.reliability.adequacy.chronology import intervals
from engines.reliability.adequacy.chronology.fleet import Fleet
from engines.reliability.adequacy.chronology.layout import credited
from engines.reliability.adequacy.chronology.notices import notices
from engines.reliability.adequacy.chronology.study import Passes
from engines.reliability.adequacy.chronology.tally import INDICES, Tally
from engines.reliability.adequacy.results import (
    AdequacyBus,
    AdequacyResult,
    AdequacySample,
    CapacityCredit,
    UnservedSpread,
)
from engines.reliability.adequacy.schema import AdequacyInput
from engines.reliability.moments import Moments

_CURVE_POINTS = 60


def report(given: AdequacyInput, passes: Passes) -> AdequacyResult:
    fleet, tally = Fleet.of(given), passes.tally
    assert tally
    chance, spread = tally.period_losses / tally.scenarios, tally.spread
    levels_mwh, shares = spread.exceedance(_CURVE_POINTS)
    indices = dict(zip(INDICES, _estimates(tally.indices), strict=False))
    if given.is_random:
        any_loss = indices["any_loss_probability"]
        indices["any_loss_probability"] = intervals.of_share(any_loss, tally.scenarios)
    result = AdequacyResult(
        method="chronological",
        horizon_hours=given.periods * given.period_hours,
        **indices,
        mean_event_hours=_mean_event_hours(given, tally),
        unserved_mwh=UnservedSpread(
            **{f"p{percent}": spread.quantile(percent) for percent in (50, 90, 95, 99)},
            worst_5_percent=spread.worst_mean(5),
            levels_mwh=levels_mwh,
            share_reaching=shares,
        ),
        loss_probability=chance.tolist(),
        loss_probability_standard_error=np.sqrt(
            chance * (1 - chance) / max(tally.scenarios - 1, 1)
        ).tolist(),
        expected_unserved_mw=(tally.period_mw / tally.scenarios).tolist(),
        buses=_buses(fleet, tally, indices),
        capacity_credit=_credits(fleet, passes),
        sample=AdequacySample(
            seed=given.seed,
            scenarios=tally.scenarios,
            loss_scenarios=tally.loss_scenarios,
            dispatch_miss=0.0,
            solver_disagreement=tally.disagreement,
        ),
        outage_table=None,
        rounding_step_mw=0.0,
        error_bound_mw=0.0,
    )
    result.warnings = list(notices(given, passes, result))
    return result


def _estimates(moments: Moments) -> list[Estimate]:
    errors = np.sqrt(moments.variance_of_mean)
    pairs = zip(moments.mean.tolist(), errors.tolist(), strict=True)
    return [intervals.of_total(Estimate.of(*each)) for each in pairs]


def _mean_event_hours(given: AdequacyInput, tally: Tally) -> Estimate | None:
    """A ratio of two means, with the error of hours − ratio × events over the mean of events."""
    at = [INDICES.index("lole_hours"), INDICES.index("loss_events"), -1]
    hours, events, _ = tally.indices.mean[at]
    of_hours, of_events, of_sum = tally.indices.variance_of_mean[at]
    if not events:
        return None
    ratio = hours / events
    variance = of_hours - ratio * (of_sum - of_hours - of_events) + ratio**2 * of_events
    found = Estimate.of(ratio, math.sqrt(max(variance, 0)) / events)
    if not given.is_random:
        return found
    horizon_hours = given.periods * given.period_hours
    return intervals.of_duration(found, given.period_hours, horizon_hours, tally.loss_scenarios)


def _buses(fleet: Fleet, tally: Tally, indices: dict[str, Estimate]) -> list[AdequacyBus]:
    estimates, given = _estimates(tally.buses), fleet.given
    demand_mwh = np.maximum(fleet.load_mw, 0).sum(axis=0) * given.period_hours
    most_mwh = demand_mwh / tally.scenarios
    most_hours = (fleet.load_mw > 0).sum(axis=0) * given.period_hours / tally.scenarios
    place = {bus: at for at, bus in enumerate(fleet.buses)}
    return [
        AdequacyBus(
            name=bus,
            demand_mwh=demand_mwh[at],
            eens_mwh=intervals.of_part(estimates[at], indices["eens_mwh"], most_mwh[at]),
            lole_hours=intervals.of_part(
                estimates[len(place) + at], indices["lole_hours"], most_hours[at]
            ),
        )
        for bus, at in ((bus, place[bus]) for bus in given.network_buses)
    ]


def _credits(fleet: Fleet, passes: Passes) -> list[CapacityCredit]:
    if passes.without is None or passes.tally is None:
        return []
    found, without = [], _estimates(passes.without.energy)
    for at, resource in enumerate(credited(fleet)):
        elcc, efc = (
            search.estimate(resource.peak_mw) if without[at].mean else None
            for search in passes.searches[2 * at : 2 * at + 2]
        )
        if elcc and efc and fleet.given.is_random:
            # At the ELCC the losses are like those without it, and at the EFC like those with it.
            elcc = intervals.of_credit(
                elcc, resource.peak_mw, int(passes.without.loss_scenarios[at])
            )
            efc = intervals.of_credit(efc, resource.peak_mw, passes.tally.loss_scenarios)
        found.append(
            CapacityCredit(
                name=resource.name,
                peak_mw=resource.peak_mw,
                elcc_mw=elcc,
                efc_mw=efc,
                eens_without_mwh=without[at],
            )
        )
    return found
