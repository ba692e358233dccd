"""A study as rounds of parts: a survey of how load can be lost, and then the scenarios.

Without a network there is one part, with nothing to draw. A chronological study has its own rounds.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from engines.base.stages import Message, Plan, Stages
from engines.reliability.adequacy.aims import Aims
from engines.reliability.adequacy.chronology import study as chronology
from engines.reliability.adequacy.chronology.report import report as report_passes
from engines.reliability.adequacy.chronology.study import Passes
from engines.reliability.adequacy.contingencies import contingencies
from engines.reliability.adequacy.demand import Levels
from engines.reliability.adequacy.model import Problem
from engines.reliability.adequacy.report import report_exact, report_sampled
from engines.reliability.adequacy.results import AdequacyResult
from engines.reliability.adequacy.schema import AdequacyInput
from engines.reliability.adequacy.simulation import LossTally, simulate
from engines.reliability.adequacy.sizing import part_size, survey_size
from engines.reliability.adequacy.survey import listed_probes, random_probes, survey
from engines.reliability.adequacy.system import System
from engines.reliability.sampling import stream

_PARTS_PER_ROUND = 256
_SURVEY_PROGRESS = 0.2


class Draws(Message):
    """A part: `count` scenarios, numbered from `first`. In the survey, part `first` of `count`."""

    first: int = 0
    count: int = 0
    surveying: bool = False


class Findings(Message):
    """What a part found, or all the rounds so far."""

    tally: LossTally | None = None
    exact: AdequacyResult | None = None
    aims: Aims | None = None
    # Contingencies that the survey had no room for.
    untried: int = 0
    through_time: Passes | None = None


def plan(given: AdequacyInput) -> Plan[Findings, Draws]:
    if given.chronological:
        return _next_passes(given, Passes(), [])
    given = Problem.of(given)
    if not given.buses:
        return Plan(Findings(), [Draws()])
    if not (count := survey_size(given).parts):
        return _next_round(given, Findings())
    parts = [Draws(first=first, count=count, surveying=True) for first in range(count)]
    return Plan(Findings(), parts, _SURVEY_PROGRESS)


def compute(given: AdequacyInput, _so_far: Findings, part: Draws) -> Findings:
    if passes := _so_far.through_time:
        return Findings(through_time=chronology.compute(given, passes, part.first, part.count))
    given = Problem.of(given)
    if not given.buses:
        return Findings(exact=report_exact(given))
    if part.surveying:
        return _surveyed(given, part)
    random = stream(given.seed, part.first)
    return Findings(tally=simulate(given, random, part.count, part.first == 0, _so_far.aims))


def combine(
    given: AdequacyInput, so_far: Findings, outcomes: Sequence[Findings]
) -> AdequacyResult | Plan[Findings, Draws]:
    if so_far.through_time:
        parts = [found.through_time for found in outcomes if found.through_time]
        planned = _next_passes(given, so_far.through_time, parts)
        assert planned.shared.through_time
        return planned if planned.parts else report_passes(given, planned.shared.through_time)
    if outcomes[0].exact:
        return outcomes[0].exact
    given = Problem.of(given)
    if surveyed := [found.aims for found in outcomes if found.aims]:
        rates = np.vstack([each.rates for each in surveyed])
        worth = np.concatenate([each.worth for each in surveyed])
        aims = Aims.among(System(given).equipment, rates, worth)
        return _next_round(given, Findings(aims=aims, untried=outcomes[0].untried))
    tally = reduce(LossTally.merge, [found.tally for found in (so_far, *outcomes) if found.tally])
    if tally.indices.count < given.scenarios:
        return _next_round(given, so_far.model_copy(update={"tally": tally}))
    return report_sampled(given, tally, so_far.untried)


def _next_passes(
    given: AdequacyInput, so_far: Passes, parts: list[Passes]
) -> Plan[Findings, Draws]:
    known, ranges, progress = chronology.advance(given, so_far, parts)
    draws = [Draws(first=each.start, count=len(each)) for each in ranges]
    return Plan(Findings(through_time=known), draws, progress)


def _surveyed(given: AdequacyInput, part: Draws) -> Findings:
    system, size = System(given), survey_size(given)
    plant_buses = set(system.failing_bus.tolist())
    grid = system.network.joined
    cases, untried = contingencies(grid, system.unavailability, plant_buses, size.listed)
    probes = [
        listed_probes(system, cases[part.first :: part.count]),
        random_probes(system, stream(given.seed, part.first, 0), -(-size.random // part.count)),
    ]
    return Findings(aims=survey(system, Levels.of(given), np.vstack(probes)), untried=untried)


def _next_round(given: AdequacyInput, so_far: Findings) -> Plan[Findings, Draws]:
    drawn, size = so_far.tally.indices.count if so_far.tally else 0, part_size(given)
    end = min(given.scenarios, drawn + size * _PARTS_PER_ROUND)
    parts = [Draws(first=first, count=min(size, end - first)) for first in range(drawn, end, size)]
    return Plan(so_far, parts, 1 - (1 - _SURVEY_PROGRESS) * (1 - end / given.scenarios))


STAGES = Stages(Findings, Draws, Findings, plan, compute, combine)
