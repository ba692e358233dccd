"""What a reader of a chronological study should be warned of."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import gammaincinv

from engines.base.results import Notice, first_few
from engines.reliability.adequacy.chronology.fleet import never_fails
from engines.reliability.adequacy.chronology.study import Passes
from engines.reliability.adequacy.chronology.tally import Tally
from engines.reliability.adequacy.results import AdequacyResult, CapacityCredit
from engines.reliability.adequacy.schema import AdequacyInput
from engines.system.passed_over import named

# Fewer losses than this may all have missed a rare and large kind.
_FEW_LOSSES = 30
# A credit is told if its interval reaches no further than these shares of it, or of its peak.
_OF_CREDIT, _OF_PEAK = 0.2, 0.01


def notices(given: AdequacyInput, passes: Passes, result: AdequacyResult) -> Iterator[Notice]:
    assert passes.tally
    found = [*_of_input(given), *_of_sample(given, passes.tally, result)]
    for at, credit in enumerate(result.capacity_credit or ()):
        losses = int(passes.without.loss_scenarios[at]) if passes.without else 0
        found += _of_credit(given, credit, passes.tally, losses)
    return (Notice(code=code, message=message) for code, message in found)


def _of_input(given: AdequacyInput) -> Iterator[tuple[str, str]]:
    if given.lines:
        yield (
            "lines_as_links",
            "Each circuit of a line was taken as a link. Flows ignore reactance, so the network "
            "may carry more than it could, and the risk may be understated.",
        )
    if firm := named(filter(never_fails, given.lines)):
        yield "lines_never_fail", f"Lines {firm} have no mean_repair_hours, so they never fail."
    if forced := named(
        k for k in given.links if min(np.min(k.capacity_mw), np.min(k.reverse_mw)) < 0
    ):
        yield "least_flows_waived", f"The least flows of links {forced} were waived."
    placed: list[Any] = [*given.units, *given.storage, *given.loads]
    buses = {item.bus for item in placed if item.bus}
    if not given.network_buses and len(buses | set(given.load_shares or {})) > 1:
        yield "single_bus", "There are no links or lines, so the buses named were treated as one."
    if given.period_hours > 24:
        yield (
            "periods_longer_than_a_day",
            "Periods are longer than a day, so `lole_days` and `loss_days` count periods.",
        )


def _of_sample(
    given: AdequacyInput, tally: Tally, result: AdequacyResult
) -> Iterator[tuple[str, str]]:
    drawn, losses = tally.scenarios, tally.loss_scenarios
    if not losses:
        yield "no_events", "No load was lost, so `mean_event_hours` is null."
    if not given.is_random:
        return
    if not losses:
        yield (
            "few_loss_events",
            f"None of {drawn:,} scenarios lost load. That does not make the risk 0: with 95% "
            f"confidence the chance of any loss is under {min(1, 3 / drawn):.2g}. Draw more.",
        )
    elif losses < _FEW_LOSSES:
        yield (
            "few_loss_events",
            f"Only {losses} of {drawn:,} scenarios lost load, too few to trust the intervals. "
            f"Draw about {_rounded_up(drawn * 100 / losses):,} `scenarios`.",
        )
    elif given.network_buses:
        counts = zip(sorted(given.network_buses), tally.bus_loss_scenarios, strict=True)
        loaded = {bus.name for bus in result.buses if bus.demand_mwh}
        if thin := [repr(bus) for bus, count in counts if bus in loaded and count < _FEW_LOSSES]:
            yield (
                "few_loss_events_at_buses",
                f"Too few scenarios lost load to trust the intervals at {first_few(thin, 20)}.",
            )
    if (target := given.target_relative_error) and not losses:
        yield "target_not_reached", "With no loss seen, the relative error is not known."
    elif target and tally.relative_error > target:
        needed = _rounded_up(drawn * (tally.relative_error / target) ** 2)
        yield (
            "target_not_reached",
            f"After {drawn:,} scenarios the relative error is still {tally.relative_error:.3g}, "
            f"above the target of {target:.3g}. About {needed:,} `scenarios` would reach it.",
        )


def _of_credit(
    given: AdequacyInput, credit: CapacityCredit, tally: Tally, losses: int
) -> Iterator[tuple[str, str]]:
    if credit.elcc_mw is None or credit.efc_mw is None:
        advice = " More `scenarios`, or more load, may show a loss." * given.is_random
        yield (
            "no_credit",
            f"No load is lost even without {credit.name!r}: its credit is null.{advice}",
        )
        return
    if not given.is_random or not credit.peak_mw:
        return
    short = 0.0
    for each in (credit.elcc_mw, credit.efc_mw):
        allowed_mw = max(_OF_CREDIT * each.mean, _OF_PEAK * credit.peak_mw)
        reach_mw = max(each.mean - each.ci95[0], each.ci95[1] - each.mean)
        short = max(short, (1.96 * each.standard_error / allowed_mw) ** 2, reach_mw / allowed_mw)
    # The equivalent firm capacity rests on the losses that remain with the resource.
    seen = max(min(losses, tally.loss_scenarios), 1)
    if (short := max(short, _FEW_LOSSES / seen)) > 1:
        # The few losses seen may have been more than their share, and the error is itself a guess.
        short *= 1.5 * seen / gammaincinv(seen, 0.2)
        yield (
            "credit_lost_in_noise",
            f"{tally.scenarios:,} scenarios cannot tell the credit of {credit.name!r} to within "
            f"{_OF_CREDIT:.0%}. {'About' if tally.loss_scenarios else 'At least'} "
            f"{_rounded_up(short * tally.scenarios):,} `scenarios` would.",
        )


def _rounded_up(count: float) -> int:
    step = 10 ** max(int(math.log10(count)) - 1, 0)
    return int(math.ceil(count / step) * step)
