"""A study as rounds of parts. Without a network there is one part, with nothing to draw."""

from collections.abc import Sequence
from functools import reduce

from engines.base.stages import Message, Plan, Stages
from engines.reliability.adequacy.report import report_exact, report_sampled
from engines.reliability.adequacy.results import AdequacyResult
from engines.reliability.adequacy.schema import AdequacyInput
from engines.reliability.adequacy.simulation import LossTally, simulate
from engines.reliability.adequacy.sizing import part_size
from engines.reliability.sampling import stream

_PARTS_PER_ROUND = 256


class Draws(Message):
    """A part: `count` scenarios, numbered from `first`."""

    first: int = 0
    count: int = 0


class Findings(Message):
    """What a part found, or all the rounds so far."""

    tally: LossTally | None = None
    exact: AdequacyResult | None = None


def plan(given: AdequacyInput) -> Plan[Findings, Draws]:
    return _next_round(given, None) if given.lines else Plan(Findings(), [Draws()])


def compute(given: AdequacyInput, _so_far: Findings, part: Draws) -> Findings:
    if not given.lines:
        return Findings(exact=report_exact(given))
    random = stream(given.seed, part.first)
    return Findings(tally=simulate(given, random, part.count, audited=part.first == 0))


def combine(
    given: AdequacyInput, so_far: Findings, outcomes: Sequence[Findings]
) -> AdequacyResult | Plan[Findings, Draws]:
    if outcomes[0].exact:
        return outcomes[0].exact
    tally = reduce(LossTally.merge, [found.tally for found in (so_far, *outcomes) if found.tally])
    if tally.indices.count < given.scenarios:
        return _next_round(given, tally)
    return report_sampled(given, tally)


def _next_round(given: AdequacyInput, tally: LossTally | None) -> Plan[Findings, Draws]:
    drawn, size = tally.indices.count if tally else 0, part_size(given)
    end = min(given.scenarios, drawn + size * _PARTS_PER_ROUND)
    parts = [Draws(first=first, count=min(size, end - first)) for first in range(drawn, end, size)]
    return Plan(Findings(tally=tally), parts, end / given.scenarios)


STAGES = Stages(Findings, Draws, Findings, plan, compute, combine)
