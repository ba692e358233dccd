"""The rounds of a study: the pilots and auctions, then scenarios until there are enough."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from engines.base.fields import ROUNDING
from engines.base.stages import Message, Plan, Stages
from engines.reliability.contract_premium import sizing
from engines.reliability.contract_premium.auction import Auction, hold_auction, require_deliverable
from engines.reliability.contract_premium.market import Market, markets
from engines.reliability.contract_premium.report import report
from engines.reliability.contract_premium.results import ContractPremiumResult
from engines.reliability.contract_premium.schema import ContractPremiumInput
from engines.reliability.contract_premium.simulation import sample_gains, simulate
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
    first: int = 0
    count: int = 0


class Finding(Message):
    """What a task adds to the study. A whole pilot brings its auction with it."""

    pattern: int
    gains: Moments | None = None
    auction: Auction | None = None
    tally: Tally | None = None


class Study(Message):
    """What is known so far, by pattern."""

    gains: dict[int, Moments]
    auctions: dict[int, Auction]
    tallies: dict[int, Tally]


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
        samples = simulate(market, study.auctions[pattern].award, random, task.count, audited)
        return Finding(pattern=pattern, tally=Tally.of(samples, task.first, random.random()))
    if task.kind == "auction":
        return Finding(pattern=pattern, auction=_auction(market, study.gains.get(pattern)))
    gains = sample_gains(market, stream(0, _PILOT_STREAM, pattern, task.first), task.count)
    whole = task.count == sizing.pilot_size(given, market.pattern)
    return Finding(pattern=pattern, gains=gains, auction=_auction(market, gains) if whole else None)


def combine(
    given: ContractPremiumInput, study: Study, findings: Sequence[Finding]
) -> ContractPremiumResult | Plan[Study, Task]:
    gains, auctions, tallies = dict(study.gains), dict(study.auctions), dict(study.tallies)
    for found in findings:
        key = found.pattern
        if found.gains:
            gains[key] = gains[key].merge(found.gains) if key in gains else found.gains
        if found.auction:
            auctions[key] = found.auction
        if found.tally:
            tallies[key] = tallies[key].merge(found.tally) if key in tallies else found.tally
    following = _next_round(given, Study(gains=gains, auctions=auctions, tallies=tallies))
    if following.parts:
        return following
    return report(given, [auctions[key] for key in tallies], list(tallies.values()))


def _next_round(given: ContractPremiumInput, study: Study) -> Plan[Study, Task]:
    """A plan with no parts means that the study is over."""
    patterns = [market.pattern for market in markets(given)]
    pilots = [sizing.pilot_size(given, pattern) for pattern in patterns]
    piloted = max((moments.count for moments in study.gains.values()), default=0)
    drawn = study.tallies[0].count if study.tallies else 0
    if len(study.auctions) < len(patterns):
        tasks = _cut("pilot", piloted, pilots, sizing.pilot_part_size(given))
        tasks += [
            Task(kind="auction", pattern=index)
            for index, size in enumerate(pilots)
            if piloted >= size and index not in study.auctions
        ]
    else:
        wanted = _wanted(given, list(study.tallies.values()), [p.hours for p in patterns])
        tasks = _cut("scenarios", drawn, [wanted] * len(patterns), sizing.part_size(given))
    # A scenario is about three times the work of a spot market.
    done = sum(min(piloted, size) for size in pilots) + 3 * drawn * len(patterns)
    done += sum(task.count * (1 if task.kind == "pilot" else 3) for task in tasks)
    return Plan(study, tasks, done / (sum(pilots) + 3 * given.scenarios * len(patterns)))


def _cut(kind: Literal["pilot", "scenarios"], done: int, ends: list[int], size: int) -> list[Task]:
    """One round's parts, which take every pattern from `done` towards its end."""
    reach = done + size * max(1, _PARTS_PER_ROUND // len(ends))
    return [
        Task(kind=kind, pattern=pattern, first=part.start, count=part.stop - part.start)
        for pattern, end in enumerate(ends)
        for part in even_slices(done, min(end, reach), size)
    ]


def _wanted(given: ContractPremiumInput, tallies: list[Tally], hours: list[float]) -> int:
    """How many scenarios each pattern should have after the next round."""
    target = given.target_relative_error
    if target is None:
        return given.scenarios
    drawn = tallies[0].count if tallies else 0
    if drawn < _FIRST_LOOK:
        return min(_FIRST_LOOK, given.scenarios)
    error = relative_error(tallies, hours)
    if error < ROUNDING and given.is_random and any(m.contracted_mw.any() for m in markets(given)):
        # No spread yet may only mean that a rare outage has not been drawn.
        return min(4 * drawn, given.scenarios)
    if error <= target:
        return drawn
    growth = 1.1 * min(error / target, 2) ** 2
    return min(math.ceil(growth * drawn), given.scenarios)


def _auction(market: Market, pilot: Moments | None) -> Auction:
    if pilot:
        auction = hold_auction(market, market.pattern.hours * pilot.mean)
        # As if all buses' prices erred together, which they nearly do.
        error = market.pattern.hours * auction.award.won_mw @ np.sqrt(pilot.variance_of_mean)
        return auction.model_copy(update={"pilot_error": float(error)})
    gain = math.fsum(
        forecast.hours * max(0.0, forecast.price - market.given.strike_price)
        for forecast in market.pattern.price_forecast or []
    )
    return hold_auction(market, np.full(len(market.generators), gain))


STAGES = Stages(Study, Task, Finding, plan, compute, combine)
