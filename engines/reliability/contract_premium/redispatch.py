"""What the operator does when units and circuits have failed."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engines.base.errors import CheckFailedError
from engines.base.fields import Floats
from engines.network.batch import Batch, Dispatch, misses
from engines.network.dispatch import dispatch
from engines.network.grid import Flags, Integers
from engines.reliability.contract_premium.market import Market
from engines.reliability.contract_premium.spot import Bids, Spot
from engines.reliability.second_opinion import disagreement, hardest

# Less than this is the solver's rounding, not load shed.
_ROUNDING_MW = 1e-8


@dataclass(frozen=True)
class Operation:
    """Outputs and curtailment in one world, with a row for each scenario."""

    output_mw: Floats
    shed_mw: Floats
    # Where the phase shifters had to be set to neutral.
    neutral_shifters: Flags
    misses: Floats
    disagreement: float

    def revised(self, scenarios: Integers, revision: "Operation") -> "Operation":
        output, shed = self.output_mw.copy(), self.shed_mw.copy()
        neutral = self.neutral_shifters.copy()
        output[scenarios], shed[scenarios] = revision.output_mw, revision.shed_mw
        neutral[scenarios] = revision.neutral_shifters
        missed = np.maximum(self.misses, revision.misses)
        gap = float(np.maximum(self.disagreement, revision.disagreement))
        return Operation(output, shed, neutral, missed, gap)


@dataclass(frozen=True)
class Scenarios:
    """All that both worlds and all availabilities share."""

    market: Market
    bids: Bids
    spot: Spot
    available_mw: Floats

    @cached_property
    def kept_mw(self) -> Floats:
        return np.minimum(self.spot.schedule_mw, self.available_mw)

    @cached_property
    def generator_price(self) -> Floats:
        return self.spot.price[:, self.market.generator_bus]

    @cached_property
    def consumer_price(self) -> Floats:
        return self.spot.price[:, self.market.consumer_bus]

    @cached_property
    def reserve_price(self) -> Floats:
        return self.market.given.reserve_multiplier * np.maximum(self.generator_price, 0)


def redispatch(
    scenarios: Scenarios, circuits: Integers, chosen: Integers | slice, audited: bool = False
) -> tuple[Operation, Operation]:
    """The `chosen` scenarios with the contract, and without it."""
    market = scenarios.market
    options = _options(scenarios, market.contracted_mw, circuits, chosen)
    contracted = _operate(market, options, audited)
    # The contract changes only who is shed, so with no shedding both worlds run alike.
    short = np.flatnonzero(contracted.shed_mw.any(axis=1))
    if not len(short):
        return contracted, contracted
    again = np.arange(len(circuits))[chosen][short]
    options = _options(scenarios, np.zeros_like(market.load_mw), circuits, again)
    return contracted, contracted.revised(short, _operate(market, options, audited))


def _options(
    scenarios: Scenarios, contracted_mw: Floats, circuits: Integers, chosen: Integers | slice
) -> Batch:
    """Columns for scheduled output, reserve, other load shed and contracted load shed."""
    market, bids, given = scenarios.market, scenarios.bids, scenarios.market.given
    kept_mw, price = scenarios.kept_mw[chosen], scenarios.consumer_price[chosen]
    # A schedule is paid for whether or not it runs, so running it is free.
    free, each = np.zeros_like(kept_mw), np.ones_like(price)
    sizes = [
        kept_mw,
        scenarios.available_mw[chosen] - kept_mw,
        each * (market.load_mw - contracted_mw),
        each * contracted_mw,
    ]
    shed = [free, free, each, each]
    owed = [free, free, each * given.spot_compensation, each * market.compensation]
    lost = [free, scenarios.reserve_price[chosen], price, np.minimum(price, given.strike_price)]
    rank = 2 * [bids.generator_rank[chosen]] + 2 * [bids.consumer_rank[chosen]]
    # With no contract, what is owed follows from what is shed.
    priorities = [shed, owed, lost, rank] if contracted_mw.any() else [shed, lost, rank]
    size_mw = np.hstack(sizes)
    costs = np.empty((len(priorities), *size_mw.shape))
    for priority, row in zip(priorities, costs, strict=True):
        np.concatenate(priority, axis=1, out=row)
    return Batch(
        column_bus=np.concatenate(2 * [market.generator_bus] + 2 * [market.consumer_bus]),
        size_mw=size_mw,
        costs=costs,
        load_mw=np.tile(market.bus_load_mw, (len(price), 1)),
        circuits=np.ascontiguousarray(circuits[chosen]),
    )


def _operate(market: Market, batch: Batch, audited: bool) -> Operation:
    cleared = dispatch(market.grid, batch)
    missed = misses(market.grid, batch, cleared)
    gap = _second_opinion(market, batch, cleared) if audited else 0.0
    neutral = ~cleared.solved
    if len(stuck := np.flatnonzero(neutral)):
        # A shifter's loop flow can overload a damaged network whatever is shed.
        grid, retry = market.grid.without_shifts(), batch.take(stuck)
        relieved = dispatch(grid, retry)
        if not relieved.solved.all():
            raise CheckFailedError("The solver found no redispatch, though shedding all is one")
        cleared.put(stuck, relieved)
        missed = np.maximum(missed, misses(grid, retry, relieved))
    generation, shedding = np.hsplit(cleared.column_mw, [2 * len(market.generators)])
    shed_mw = np.add(*np.hsplit(shedding, 2))
    shed_mw[shed_mw < _ROUNDING_MW] = 0
    return Operation(np.add(*np.hsplit(generation, 2)), shed_mw, neutral, missed, gap)


def _second_opinion(market: Market, batch: Batch, cleared: Dispatch) -> float:
    """On every priority but the ranks, which only settle ties."""
    shed_mw = (cleared.column_mw * batch.costs[0]).sum(axis=1)
    chosen = hardest(market.grid, batch, cleared, shed_mw)
    return disagreement(market.grid, replace(batch, costs=batch.costs[:-1]), cleared, chosen)
