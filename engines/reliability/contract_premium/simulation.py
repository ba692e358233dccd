"""Draw a batch of scenarios in one pattern, and measure what an hour of each comes to.

Every figure of the result is linear in the ledger, so it is worked out scenario by scenario. Its
own spread then gives its standard error, with every covariance in it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from engines.base.fields import Floats
from engines.reliability.contract_premium.auction import Alternatives, Award
from engines.reliability.contract_premium.ledger import Ledger, row_totals, settle
from engines.reliability.contract_premium.market import Market
from engines.reliability.contract_premium.outages import Outages, draw_outages
from engines.reliability.contract_premium.pilot import hourly_gain
from engines.reliability.contract_premium.pilot_effects import Holdings
from engines.reliability.contract_premium.premiums import charge
from engines.reliability.contract_premium.redispatch import Operation, Scenarios, redispatch
from engines.reliability.contract_premium.results import WORLDS
from engines.reliability.contract_premium.sizing import chunk_size
from engines.reliability.contract_premium.spot import Bids, clear_spot, draw_bids, draw_spot_prices
from engines.reliability.moments import Moments
from engines.reliability.sampling import circuits_in_service, even_slices

Figures = dict[str, Floats]


@dataclass(frozen=True)
class Sample:
    """Arrays with a row for each scenario."""

    figures: Figures
    # Net payments without premiums, in each world in turn: consumers, generators, the operator.
    payments: Floats
    misses: Floats
    disagreement: float
    # As in `Outages`.
    weights: Floats | None = None
    # As `Holdings` gives them.
    income_changes: Floats | None = None
    # In how many scenarios each thing happened that is warned of.
    incidents: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class _Premiums:
    """Per hour: each consumer's in each scenario, and each generator's."""

    paid: Floats
    received: Floats


def sample_gains(market: Market, random: np.random.Generator, count: int) -> Moments:
    """Hourly gains from independent draws, which the pilot's can be held against."""
    chunks = []
    for chunk in _chunks(market, count):
        price = draw_spot_prices(market, random, chunk.stop - chunk.start)
        chunks.append(Moments.of(hourly_gain(market, price)))
    return reduce(Moments.merge, chunks)


def simulate(
    market: Market,
    award: Award,
    random: np.random.Generator,
    count: int,
    audited: bool,
    alternatives: Alternatives | None = None,
) -> Iterator[Sample]:
    """Chunk by chunk. If `audited`, HiGHS solves some of the last and worst supplied again."""
    outages = draw_outages(market, random, count)
    holdings = Holdings.of(award, alternatives)
    for chunk in _chunks(market, count):
        bids = draw_bids(market, random, chunk.stop - chunk.start)
        last = chunk.stop == count
        yield _sample(market, award, holdings, bids, outages.take(chunk), audited and last)


def _chunks(market: Market, count: int) -> list[slice]:
    return even_slices(0, count, chunk_size(market.given))


def _sample(
    market: Market, award: Award, holdings: Holdings, bids: Bids, outages: Outages, audited: bool
) -> Sample:
    spot = clear_spot(market, bids, audited)
    scenarios = Scenarios(market, bids, spot, outages.available_mw)
    studies = _operations(scenarios, outages.line_draws, audited)
    operations = next(studies)
    insured, bare = ledgers = _settle(scenarios, operations, award)

    received = award.premium / market.pattern.hours
    recovered = received.sum() + insured.operator_outlay - bare.operator_outlay
    own_gain = bare.bills - insured.bills + insured.compensation - bare.compensation
    figures = charge(market, recovered, own_gain)
    paid = figures["premium"]
    premiums = _Premiums(paid, received), _Premiums(0 * paid, 0 * received)

    cost_change = paid + insured.consumer_cost - bare.consumer_cost
    figures |= {
        "cost_change": cost_change,
        "total_cost_change": row_totals(cost_change),
        "revenue_change": received + insured.generator_income - bare.generator_income,
        "price": spot.price,
        "congested": spot.congested[:, None].astype(float),
    }
    for world, state in zip(WORLDS, zip(operations, ledgers, premiums, strict=True), strict=True):
        figures |= _under(world, _system(*state) | _parties(*state))
    missed = [spot.misses, operations[1].misses]
    for index, improved in enumerate(studies):
        accounts = _settle(scenarios, improved, award)
        states = zip(improved, accounts, premiums, strict=True)
        for world, state in zip(WORLDS, states, strict=True):
            figures |= _under(f"{index}/{world}", _system(*state))
        missed.append(improved[1].misses)
    payments = [
        np.hstack([ledger.consumer_cost, -ledger.generator_income, ledger.operator_outlay])
        for ledger in ledgers
    ]
    gap = float(np.maximum(spot.disagreement, operations[1].disagreement))
    weights = np.ones(len(paid)) if outages.weights is None else outages.weights
    return Sample(
        figures,
        np.hstack(payments),
        np.max(missed, axis=0),
        gap,
        weights,
        holdings.income_changes(scenarios, insured, weights[:, None]),
        {
            "blurred": int(spot.blurred.sum()),
            "priced_out": spot.priced_out,
            "neutral_shifters": int(operations[0].neutral_shifters.sum()),
        },
    )


def _operations(
    scenarios: Scenarios, draws: Floats, audited: bool
) -> Iterator[tuple[Operation, Operation]]:
    """Both worlds as the network is, then at each gain in availability."""
    market, unavailability = scenarios.market, scenarios.market.unavailability
    circuits = circuits_in_service(draws, market.grid.circuits, unavailability)
    base = redispatch(scenarios, circuits, slice(None), audited)
    yield base
    for gain in market.given.availability_gains or []:
        improved = circuits_in_service(draws, market.grid.circuits, unavailability * (1 - gain))
        changed = np.flatnonzero((improved != circuits).any(axis=1))
        if not len(changed):
            yield base
            continue
        revisions = redispatch(scenarios, improved, changed)
        yield base[0].revised(changed, revisions[0]), base[1].revised(changed, revisions[1])


def _settle(
    scenarios: Scenarios, operations: tuple[Operation, Operation], award: Award
) -> tuple[Ledger, Ledger]:
    return settle(scenarios, operations[0], award.won_mw), settle(scenarios, operations[1], None)


def _system(operation: Operation, ledger: Ledger, premiums: _Premiums) -> Figures:
    net_premium = row_totals(premiums.paid) - premiums.received.sum()
    return {
        "eens_mwh": row_totals(operation.shed_mw),
        "contracted_eens_mwh": row_totals(ledger.contracted_shed_mw),
        "operator_revenue": net_premium - ledger.operator_outlay,
    }


def _parties(operation: Operation, ledger: Ledger, premiums: _Premiums) -> Figures:
    cost = ledger.consumer_cost + premiums.paid
    revenue = ledger.generator_income + premiums.received
    return {
        "total_cost": row_totals(cost),
        "generator_revenue": row_totals(revenue),
        "consumers/total_cost": cost,
        "consumers/bills": ledger.bills,
        "consumers/interruption_cost": ledger.interruption_cost,
        "consumers/compensation": ledger.compensation,
        "consumers/eens_mwh": operation.shed_mw,
        "consumers/contracted_eens_mwh": ledger.contracted_shed_mw,
        "generators/revenue": revenue,
        "generators/energy_mwh": operation.output_mw,
    }


def _under(prefix: str, figures: Figures) -> Figures:
    return {f"{prefix}/{name}": values for name, values in figures.items()}
