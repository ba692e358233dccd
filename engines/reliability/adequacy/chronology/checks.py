"""A chronological result held against its input."""

from itertools import pairwise
from math import fsum

import numpy as np

from engines.base.results import Check, Estimate
from engines.reliability.adequacy.chronology.exact_means import agrees_with_table
from engines.reliability.adequacy.chronology.fleet import Fleet
from engines.reliability.adequacy.demand import peaks_of
from engines.reliability.adequacy.results import AdequacyResult
from engines.reliability.adequacy.schema import AdequacyInput


def check(given: AdequacyInput, result: AdequacyResult) -> list[Check]:
    fleet = Fleet.of(given)
    checks = [_indices_add_up(fleet, result), _indices_in_order(given, result)]
    if result.buses:
        checks.append(_buses_add_up(result))
    if result.capacity_credit:
        checks.append(_credits_within_peak(result))
    if result.sample and (gap := result.sample.solver_disagreement) is not None:
        checks.append(Check.of("agrees_with_plain_simulation", gap))
    return checks + agrees_with_table(fleet, result)


def _indices_add_up(fleet: Fleet, result: AdequacyResult) -> Check:
    chance, hours = np.array(result.loss_probability), fleet.given.period_hours
    sums = [
        fsum(result.loss_probability) * hours,
        chance[peaks_of(fleet.demand_mw, fleet.given.days(len(chance)))].sum(),
        fsum(result.expected_unserved_mw or ()) * hours,
        _mean(result.loss_events) * _mean(result.mean_event_hours),
    ]
    stated = [result.lole_hours, result.lole_days, result.eens_mwh, result.lole_hours]
    return Check.of("indices_add_up", np.subtract([each.mean for each in stated], sums), sums)


def _indices_in_order(given: AdequacyInput, result: AdequacyResult) -> Check:
    spread, any_loss = result.unserved_mwh, _mean(result.any_loss_probability)
    assert spread
    periods, worst = result.lole_hours.mean / given.period_hours, spread.worst_5_percent.mean
    return _rising(
        "indices_in_order",
        [0, max(result.loss_probability), any_loss, 1],
        [any_loss, _mean(result.loss_events), periods, given.periods],
        [max(any_loss, result.lole_days.mean), _mean(result.loss_days), periods],
        [0, spread.p50, spread.p90, spread.p95, min(spread.p99, worst)],
        # The spread is kept in bins, which can raise its figures by 0.025%.
        [result.eens_mwh.mean, worst, 20 * result.eens_mwh.mean * 1.00025],
    )


def _buses_add_up(result: AdequacyResult) -> Check:
    mwh, hours = result.eens_mwh.mean, [_mean(bus.lole_hours) for bus in result.buses]
    return _rising(
        "buses_add_up",
        [mwh, fsum(bus.eens_mwh.mean for bus in result.buses), mwh],
        [max(hours), result.lole_hours.mean, fsum(hours)],
        *([0, bus.eens_mwh.mean, bus.demand_mwh] for bus in result.buses),
    )


def _credits_within_peak(result: AdequacyResult) -> Check:
    chains = [
        [0, _mean(mw), credit.peak_mw]
        for credit in result.capacity_credit or ()
        for mw in (credit.elcc_mw, credit.efc_mw)
    ]
    return _rising("credits_within_peak", *chains)


def _rising(name: str, *chains: list[float]) -> Check:
    """No figure of a chain is above the next."""
    low, high = np.transpose([pair for chain in chains for pair in pairwise(chain)])
    return Check.of(name, np.maximum(low - high, 0), high)


def _mean(estimate: Estimate | None) -> float:
    return estimate.mean if estimate else 0.0
