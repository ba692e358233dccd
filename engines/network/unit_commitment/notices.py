"""The warnings of a day-ahead market, beyond those of its network."""

from collections.abc import Iterator

import numpy as np

from engines.base.results import Notice, first_few
from engines.network.nodal.market import Steps
from engines.network.unit_commitment.results import UnitCommitmentResult
from engines.network.unit_commitment.schema import UnitCommitmentInput

# The solver proves a bound only so closely.
GAP_ROUNDING = 1e-6


def notices(given: UnitCommitmentInput, result: UnitCommitmentResult) -> Iterator[Notice]:
    gaps = {at: each.gap for at, each in enumerate(result.windows, 1)}
    if open_ := [at for at, gap in gaps.items() if gap > given.gap + GAP_ROUNDING]:
        where = f" in windows {first_few(open_)}" if len(gaps) > 1 else ""
        yield Notice(
            code="gap_not_reached",
            message=f"The search stopped{where} at a gap of up to {max(gaps.values()):.3%}, short "
            f"of {given.gap:.3%}. The schedule keeps every rule, but a cheaper one may exist: "
            "raise max_nodes",
        )
    if len(short := np.flatnonzero(result.reserve_shortfall_mw) + 1):
        yield Notice(
            code="reserve_short",
            message=f"Reserve is short in periods {first_few(short.tolist())}, by up to "
            f"{max(result.reserve_shortfall_mw):,.6g} MW",
        )
    generators = given.system.generators
    if result.unserved_mwh and (dear := _dearer_than_voll(given)):
        yield Notice(
            code="offer_above_voll",
            message=f"Load is shed, and generators {first_few(dear)} have offers above voll "
            f"({given.voll:,.12g}). Set voll in the currency of the offers",
        )
    timed = [
        g
        for g in generators
        if g.committable and g.initial is None and (g.start_cost or g.start_costs)
    ]
    if timed:
        yield Notice(
            code="cold_start",
            message=f"Generators {first_few([repr(g.name) for g in timed])} have no `initial`, so "
            "they begin off, and pay for a cold start even if they were in fact running",
        )
    if sloped := [repr(g.name) for g in generators if g.cost_slope]:
        yield Notice(
            code="cost_in_chords",
            message=f"The sloped costs of generators {first_few(sloped)} were taken as ten chords",
        )


def _dearer_than_voll(given: UnitCommitmentInput) -> list[str]:
    generators = given.system.generators
    steps = Steps.of(generators, np.zeros((1, len(generators))))
    return [
        repr(generators[at].name) for at in np.unique(steps.generator[steps.price > given.voll])
    ]
