"""The rounds of a study: the pilots and auctions, then scenarios until there are enough."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Literal

import numpy as np
from pydantic import Field

from engines.base.fields import ROUNDING
from engines.base.stages import Message, Plan, Stages
from engines.reliability.contract_premium import sizing
from engines.reliability.contract_premium.auction import Auction, hold_auction, require_deliverable
from engines.reliability.contract_premium.evidence import Evidence
from engines.reliability.contract_premium.market import Market, markets
from engines.reliability.contract_premium.pilot import by_replicate, sample_replicates, share_out
from engines.reliability.contract_premium.report import report
from engines.reliability.contract_premium.results import ContractPremiumResult
from engines.reliability.contract_premium.schema import ContractPremiumInput
from engines.reliability.contract_premium.simulation import simulate
from engines.reliability.contract_premium.tally import Tally, relative_error
from engines.reliability.moments import Moments
from engines.reliability.sampling import even_slices, stream

_PARTS_PER_ROUND = 100
# With fewer scenarios, a standard error is too rough to stop on.
_FIRST_LOOK = 1000
_PILOT_STREAM, _SCENARIO_STREAM = 0, 1


class Task(Message):
    kind: Literal["pilot", "auction", "scenarios"]
    pattern: int
    # Of scenarios, or of the points of each of a pilot's replicates.
    first: int = 0
    count: int = 0


class Finding(Message):
    """What a task adds to the study. The only part that a pilot lacks brings its auction too."""

    pattern: int
    gains: Moments | None = None
    auction: Auction | None = None
    tally: Tally | None = None
    priced_out: int = 0


class Study(Message):
    """What is known so far, by pattern."""

    gains: dict[int, Moments]
    auctions: dict[int, Auction]
    tallies: dict[int, Tally]
    # How many points each pilot's replicates end with, once that is settled.
    pilot_points: dict[int, int] = Field(default={})
    # As in `Spot`, for the pilots.
    priced_out: dict[int, int] = Field(default={})


def plan(given: ContractPremiumInput) -> Plan[Study, Task]:
    for market in markets(given):
        require_deliverable(market)
    return _next_round(given, Study(gains={}, auctions={}, tallies={}))


def compute(given: ContractPremiumInput, study: Study, task: Task) -> Finding:
    pattern, every = task.pattern, markets(given)
    market = every[pattern]
    if task.kind == "scenarios":
        random = stream(given.seed, _SCENARIO_STREAM, pattern, task.first)
        # Second opinions on the lightest and the heaviest load serve the whole study.
        loads_mw = np.array([each.load_mw.sum() for each in every])
        audited = task.first == 0 and pattern in (loads_mw.argmin(), loads_mw.argmax())
        held = study.auctions[pattern]
        samples = simulate(market, held.award, random, task.count, audited, held.alternatives)
        return Finding(pattern=pattern, tally=Tally.of(samples, task.first, random.random()))
    earlier, priced_out = study.gains.get(pattern), study.priced_out.get(pattern, 0)
    if task.kind == "auction":
        return Finding(pattern=pattern, auction=_auction(market, earlier, priced_out))
    random = stream(given.seed, _PILOT_STREAM, pattern)
    replicates = sizing.pilot_shape(given, market.pattern)[0]
    gains, more = sample_replicates(market, random, replicates, task.first, task.count)
    whole = earlier.merge(gains) if earlier else gains
    done = whole.count == study.pilot_points.get(pattern)
    auction = _auction(market, whole, priced_out + more) if done else None
    return Finding(pattern=pattern, gains=gains, auction=auction, priced_out=more)


def combine(
    given: ContractPremiumInput, study: Study, findings: Sequence[Finding]
) -> ContractPremiumResult | Plan[Study, Task]:
    gains, auctions, tallies = dict(study.gains), dict(study.auctions), dict(study.tallies)
    priced_out = Counter(study.priced_out)
    for found in findings:
        key = found.pattern
        priced_out[key] += found.priced_out
        if found.gains:
            gains[key] = gains[key].merge(found.gains) if key in gains else found.gains
        if found.auction:
            auctions[key] = found.auction
        if found.tally:
            tallies[key] = tallies[key].merge(found.tally) if key in tallies else found.tally
    known = {"gains": gains, "auctions": auctions, "tallies": tallies, "priced_out": priced_out}
    following = _next_round(given, study.model_copy(update=known))
    if following.parts:
        return following
    return report(given, [auctions[key] for key in tallies], list(tallies.values()))


def _next_round(given: ContractPremiumInput, study: Study) -> Plan[Study, Task]:
    """A plan with no parts means that the study is over."""
    every = markets(given)
    replicates, points = zip(*(sizing.pilot_shape(given, m.pattern) for m in every), strict=True)
    piloted = [study.gains[key].count if key in study.gains else 0 for key in range(len(every))]
    drawn = study.tallies[0].count if study.tallies else 0
    if len(study.auctions) < len(every):
        study, ends = _pilot_ends(every, study, points, piloted)
        size = max(sizing.pilot_part_size(given) // max(replicates), 1)
        tasks = _cut("pilot", piloted, ends, size)
        tasks += [
            Task(kind="auction", pattern=pattern)
            for pattern, end in study.pilot_points.items()
            if piloted[pattern] == end and pattern not in study.auctions
        ]
    else:
        wanted = [_wanted(every, study)] * len(every)
        tasks = _cut("scenarios", [drawn] * len(every), wanted, sizing.part_size(given))
    # A scenario is about three times the work of a spot market.
    done = max(replicates) * sum(piloted) + 3 * drawn * len(every)
    done += sum(task.count * (max(replicates) if task.kind == "pilot" else 3) for task in tasks)
    whole = max(replicates) * sum(points) + 3 * given.scenarios * len(every)
    return Plan(study, tasks, done / whole)


def _pilot_ends(
    every: Sequence[Market], study: Study, points: Sequence[int], piloted: list[int]
) -> tuple[Study, list[int]]:
    """Several pilots each draw half their points. The other half go where the error is."""
    halves = [count // 2 for count in points]
    if not study.pilot_points:
        if np.count_nonzero(halves) < 2:
            ends = dict(enumerate(points))
        elif piloted == halves:
            ends = dict.fromkeys(range(len(every)), 0) | share_out(every, study.gains)
        else:
            return study, halves
        study = study.model_copy(update={"pilot_points": ends})
    return study, [study.pilot_points[pattern] for pattern in range(len(every))]


def _cut(
    kind: Literal["pilot", "scenarios"], starts: list[int], ends: list[int], size: int
) -> list[Task]:
    """One round's parts, which take every pattern from its start towards its end."""
    reach = size * max(1, _PARTS_PER_ROUND // len(ends))
    return [
        Task(kind=kind, pattern=pattern, first=part.start, count=part.stop - part.start)
        for pattern, (start, end) in enumerate(zip(starts, ends, strict=True))
        for part in even_slices(start, min(end, start + reach), size)
    ]


def _wanted(every: Sequence[Market], study: Study) -> int:
    """How many scenarios each pattern should have after the next round."""
    given, tallies = every[0].given, list(study.tallies.values())
    target = given.target_relative_error
    if target is None:
        return given.scenarios
    drawn = tallies[0].count if tallies else 0
    if drawn < _FIRST_LOOK:
        return min(_FIRST_LOOK, given.scenarios)
    sampled = relative_error(tallies, [market.pattern.hours for market in every])
    if sampled < ROUNDING and given.is_random and any(m.contracted_mw.any() for m in every):
        # No spread yet may only mean that a rare outage has not been drawn.
        return min(4 * drawn, given.scenarios)
    auctions = [study.auctions[key] for key in study.tallies]
    error, piloted = Evidence(every, auctions, tallies).relative_errors()
    if piloted >= target:
        # No number of scenarios makes up for the pilot, so they only see to their own part.
        error, piloted = sampled, 0.0
    if error <= target:
        return drawn
    growth = 1.1 * min((error**2 - piloted**2) / (target**2 - piloted**2), 4)
    return min(math.ceil(growth * drawn), given.scenarios)


def _auction(market: Market, pilot: Moments | None, priced_out: int) -> Auction:
    if pilot:
        auction = hold_auction(market, by_replicate(market, pilot))
        return auction.model_copy(update={"priced_out": priced_out})
    gain = math.fsum(
        forecast.hours * max(0.0, forecast.price - market.given.strike_price)
        for forecast in market.pattern.price_forecast or []
    )
    return hold_auction(market, np.full(len(market.generators), gain))


STAGES = Stages(Study, Task, Finding, plan, compute, combine)
