"""Put a study's result together."""

from typing import Any

import numpy as np

from engines.base.fields import Floats
from engines.base.results import Estimate, Notice
from engines.reliability.adequacy import notices
from engines.reliability.adequacy.demand import daily_peaks
from engines.reliability.adequacy.exact import risk_by_period
from engines.reliability.adequacy.model import Problem
from engines.reliability.adequacy.results import (
    INDICES,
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
    given = Problem.of(given)
    table = outage_table(given.tabled, GRID_POINTS)
    chance, unserved_mw, rounded = risk_by_period(given, table, GRID_POINTS)
    hours, mwh = (each.sum(axis=1) * given.period_hours for each in (chance, unserved_mw))
    days = chance[:, daily_peaks(given)].sum(axis=1)
    bounds, warnings = None, table.warnings
    if rounded:
        ends = (each[1:].tolist() for each in (hours, days, mwh))
        bounds = AdequacyBounds(**dict(zip(INDICES, ends, strict=True)))
        warnings = notices.of_rounding(table, bounds, bool(given.uncertain))
    return AdequacyResult(
        method="rounded" if bounds else "exact",
        lole_hours=Estimate.of(hours[0]),
        lole_days=Estimate.of(days[0]),
        eens_mwh=Estimate.of(mwh[0]),
        bounds=bounds,
        loss_probability=chance[0].tolist(),
        expected_unserved_mw=unserved_mw[0].tolist(),
        **_common(given, table, warnings),
    )


def report_sampled(given: AdequacyInput, tally: LossTally, untried: int = 0) -> AdequacyResult:
    given = Problem.of(given)
    table = outage_table(given.tabled)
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
            periods_drawn=tally.periods_drawn,
        ),
        **_common(given, table, table.warnings + warnings),
    )


def _by_period(given: Problem, tally: LossTally) -> tuple[Floats, Floats]:
    """The probability of loss, and its standard error."""
    level = given.conditions.of_period
    losing, squared, twice_squared = (
        np.bincount(tally.step_levels, steps, level.max() + 1).cumsum()[level]
        for steps in (tally.steps, tally.squared_steps, tally.twice_squared_steps)
    )
    whole = tally.indices
    chance = (losing / whole.weight).clip(0, 1)
    # The weights were added in another order, so a certain loss may miss 1 by rounding, and no
    # loss may miss 0.
    chance[chance > 1 - 1e-12] = 1
    chance[chance < 1e-13 * chance.max()] = 0
    squares = squared * (1 - chance) ** 2 + (whole.squared_weight - squared) * chance**2
    squares = squares * (chance < 1) + (twice_squared - squared)
    return chance, np.sqrt(whole.variance_from(squares)) * (chance > 0)


def _common(given: AdequacyInput, table: OutageTable, warnings: list[Notice]) -> dict[str, Any]:
    rows = outage_rows(table)
    return {
        "outage_table": rows,
        "rounding_step_mw": table.rounding_step_mw,
        "error_bound_mw": table.error_bound_mw,
        "warnings": notices.of_input(given) + warnings + thinning_warnings(table, rows),
    }


def _estimates(moments: WeightedMoments) -> list[Estimate]:
    errors = np.sqrt(moments.variance_of_mean)
    return [Estimate.of(*each) for each in zip(moments.mean.tolist(), errors.tolist(), strict=True)]


def _buses(given: Problem, tally: LossTally) -> list[AdequacyBus]:
    demand_mwh = (given.conditions.summed_load_mw() * given.period_hours).tolist()
    found = {
        name: AdequacyBus(name=name, demand_mwh=mwh, eens_mwh=lost)
        for name, mwh, lost in zip(
            sorted(given.buses), demand_mwh, _estimates(tally.buses), strict=True
        )
    }
    return [found[name] for name in given.buses]
