"""Put a study's result together."""

import math
from typing import Any

import numpy as np

from engines.base.fields import Floats
from engines.base.results import Estimate, Notice
from engines.network.lines import buses_of
from engines.reliability.adequacy import notices
from engines.reliability.adequacy.demand import daily_peaks_mw, needed_mw
from engines.reliability.adequacy.exact import brackets
from engines.reliability.adequacy.results import (
    AdequacyBounds,
    AdequacyBus,
    AdequacyResult,
    AdequacySample,
)
from engines.reliability.adequacy.schema import AdequacyInput
from engines.reliability.adequacy.simulation import LossTally
from engines.reliability.adequacy.sizing import GRID_POINTS
from engines.reliability.outage_rows import outage_rows, thinning_warnings
from engines.reliability.outage_table import OutageTable, outage_table
from engines.reliability.weighted_moments import WeightedMoments


def report_exact(given: AdequacyInput) -> AdequacyResult:
    table = outage_table(given.units, GRID_POINTS)
    chance = table.loss_probability(given.demand_mw)
    unserved_mw = table.expected_shortfall_mw(given.demand_mw)
    bounds = _bounds(given, table) if table.rounding_step_mw else None
    return AdequacyResult(
        method="rounded" if bounds else "exact",
        lole_hours=Estimate.of(chance.sum() * given.period_hours),
        lole_days=Estimate.of(table.loss_probability(daily_peaks_mw(given)).sum()),
        eens_mwh=Estimate.of(unserved_mw.sum() * given.period_hours),
        bounds=bounds,
        loss_probability=chance.tolist(),
        expected_unserved_mw=unserved_mw.tolist(),
        **_common(given, table, notices.of_rounding(table, bounds) if bounds else []),
    )


def report_sampled(given: AdequacyInput, tally: LossTally, untried: int = 0) -> AdequacyResult:
    table = outage_table(given.units)
    chance, error = _by_period(given, tally)
    hours, days, mwh = _estimates(tally.indices)
    buses = _buses(given, tally)
    warnings = notices.of_sample(given, tally, mwh, buses) + notices.of_survey(untried)
    return AdequacyResult(
        method="sampled",
        lole_hours=hours,
        lole_days=days,
        eens_mwh=mwh,
        loss_probability=chance.tolist(),
        loss_probability_standard_error=error.tolist(),
        buses=buses,
        sample=AdequacySample(
            seed=given.seed,
            scenarios=tally.indices.count,
            loss_scenarios=tally.loss_scenarios,
            dispatch_miss=tally.worst_miss,
            solver_disagreement=tally.disagreement,
        ),
        **_common(given, table, table.warnings + warnings),
    )


def _by_period(given: AdequacyInput, tally: LossTally) -> tuple[Floats, Floats]:
    """The probability of loss, and its standard error."""
    levels_mw, level = np.unique(needed_mw(given), return_inverse=True)
    losing, squared = (
        np.bincount(tally.step_levels, steps, len(levels_mw)).cumsum()[level]
        for steps in (tally.steps, tally.squared_steps)
    )
    whole = tally.indices
    chance = (losing / whole.weight).clip(0, 1)
    # The weights were added in another order, so a certain loss may miss 1 by rounding.
    chance[chance > 1 - 1e-12] = 1
    squares = squared * (1 - chance) ** 2 + (whole.squared_weight - squared) * chance**2
    return chance, np.sqrt(whole.variance_from(squares)) * (chance < 1)


def _common(given: AdequacyInput, table: OutageTable, warnings: list[Notice]) -> dict[str, Any]:
    rows = outage_rows(table)
    return {
        "outage_table": rows,
        "rounding_step_mw": table.rounding_step_mw,
        "error_bound_mw": table.error_bound_mw,
        "warnings": notices.of_input(given) + warnings + thinning_warnings(table, rows),
    }


def _bounds(given: AdequacyInput, table: OutageTable) -> AdequacyBounds:
    chance, shortfall_mw = brackets(table, len(given.units), needed_mw(given))
    at_peaks, _ = brackets(table, len(given.units), daily_peaks_mw(given))
    return AdequacyBounds(
        lole_hours=(chance.sum(axis=1) * given.period_hours).tolist(),
        lole_days=at_peaks.sum(axis=1).tolist(),
        eens_mwh=(shortfall_mw.sum(axis=1) * given.period_hours).tolist(),
    )


def _estimates(moments: WeightedMoments) -> list[Estimate]:
    errors = np.sqrt(moments.variance_of_mean)
    return [Estimate.of(*each) for each in zip(moments.mean.tolist(), errors.tolist(), strict=True)]


def _buses(given: AdequacyInput, tally: LossTally) -> list[AdequacyBus]:
    names, weights = buses_of(given.lines), given.load_shares or {}
    unserved = dict(zip(sorted(names), _estimates(tally.buses), strict=True))
    mwh_each = math.fsum(needed_mw(given)) * given.period_hours / math.fsum(weights.values())
    return [
        AdequacyBus(name=name, demand_mwh=mwh_each * weights.get(name, 0), eens_mwh=unserved[name])
        for name in names
    ]
