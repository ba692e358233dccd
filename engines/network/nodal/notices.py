"""The warnings of a nodal result."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress

import numpy as np

from engines.base.fields import ROUNDING
from engines.base.results import Notice, first_few
from engines.network.charts import limit_mw
from engines.network.nodal.outcome import Outcome, Totals
from engines.network.nodal.schema import NodalInput

# For each code, a message with a gap, and the names or periods that fill it.
_Findings = dict[str, tuple[str, Iterable[str | int]]]


def notices(
    given: NodalInput, totals: Totals, outcomes: Sequence[Outcome], skipped: list[str]
) -> Iterator[Notice]:
    if given.is_power_flow:
        message = (
            "No generator has a cost, so this is a power flow: outputs are as scheduled, limits "
            "are not enforced, and prices and money are null"
        )
        yield Notice(code="power_flow", message=message)
    findings = (
        _of_flows(given, totals, outcomes)
        if given.is_power_flow
        else _of_market(given, totals, outcomes)
    )
    findings["outages_skipped"] = (
        "The loss of lines {} would split the network, and is not guarded against",
        skipped,
    )
    for code, (message, subjects) in findings.items():
        if found := sorted(subjects):
            named = first_few([repr(subject) for subject in found], 10)
            yield Notice(code=code, message=message.format(named))


def _of_flows(given: NodalInput, totals: Totals, outcomes: Sequence[Outcome]) -> _Findings:
    lines, generators = given.system.lines, given.system.generators
    limits_mw = np.array([limit_mw(line) for line in lines], float)
    return {
        "lines_overloaded": (
            "Lines {} carry more than their limits",
            compress(
                (line.name for line in lines), totals.peak_flow_mw > limits_mw * (1 + ROUNDING)
            ),
        ),
        "overloaded_after_loss": (
            "After the loss of a circuit, lines {} would carry more than their emergency ratings",
            {lines[at].name for outcome in outcomes for at in outcome.overloaded_after_loss},
        ),
        "output_beyond_limits": (
            "Generators {} run outside min_mw and max_mw",
            {generators[at].name for outcome in outcomes for at in outcome.beyond_limits},
        ),
        "links_not_scheduled": (
            "Links {} have no schedule, so each carries the least that its limits allow and that "
            "balances the islands with no swing generator",
            (k.name for k in given.system.links if np.any(np.add(k.capacity_mw, k.reverse_mw))),
        ),
    }


def _of_market(given: NodalInput, totals: Totals, outcomes: Sequence[Outcome]) -> _Findings:
    chosen = [period + 1 for outcome in outcomes for period in outcome.chosen_periods]
    priced_out = {generator for outcome in outcomes for generator in outcome.priced_out}
    buses, generators = given.system.bus_names, given.system.generators
    unoffered = [
        g.name
        for g in generators
        if g.blocks
        and g.max_mw is not None
        and np.max(g.max_mw - np.minimum(g.min_mw, 0)) > sum(b.mw for b in g.blocks) * (1 + 1e-6)
    ]
    return {
        "load_shed": ("Load is shed at buses {}", compress(buses, totals.unserved_mw > 0)),
        "offer_above_voll": (
            f"Generators {{}} have idle offers above voll ({given.voll:,.12g}), and load is "
            "shed that a higher voll would serve. Set voll in the currency of the offers",
            (generators[index].name for index in priced_out),
        ),
        "no_price": (
            "In some periods the price is null at buses {}: on their island nothing is traded, "
            "or no output can change",
            compress(buses, totals.priced_periods < given.periods),
        ),
        "no_revenue": (
            "Revenue and profit are null for generators {}, which ran where there was no price",
            compress((g.name for g in generators), totals.unpaid_periods),
        ),
        "price_not_unique": (
            "In periods {} the dispatch lies on the edge of a limit, where other prices may "
            "support it too: those given are the least congested, and then the lowest",
            chosen,
        ),
        "price_above_voll": (
            "The price passes voll at buses {}, where an injection would save more than its "
            "own MW of shedding",
            compress(buses, totals.highest_price > given.voll * (1 + ROUNDING)),
        ),
        "held_at_schedule": (
            "Generators {} have no cost, so they stay at scheduled_mw and their output is free",
            (generator.name for generator in generators if not generator.has_cost),
        ),
        "capacity_not_offered": (
            "The blocks of generators {} end under max_mw, and output stops where they do",
            unoffered,
        ),
    }
