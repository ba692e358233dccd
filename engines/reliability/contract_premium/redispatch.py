"""What the operator does when units and circuits have failed."""

from dataclasses import dataclass

import numpy as np

from engines.base.errors import CheckFailedError
from engines.base.fields import Floats
from engines.network.batch import Batch, misses
from engines.network.dispatch import dispatch
from engines.network.grid import Flags, Integers
from engines.reliability.contract_premium.market import Market
from engines.reliability.contract_premium.spot import Bids, Spot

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

    def revised(self, scenarios: Integers, revision: "Operation") -> "Operation":
        output, shed = self.output_mw.copy(), self.shed_mw.copy()
        neutral = self.neutral_shifters.copy()
        output[scenarios], shed[scenarios] = revision.output_mw, revision.shed_mw
        neutral[scenarios] = revision.neutral_shifters
        return Operation(output, shed, neutral, np.maximum(self.misses, revision.misses))


@dataclass(frozen=True)
class Scenarios:
    """All that both worlds and all availabilities share."""

    market: Market
    bids: Bids
    spot: Spot
    available_mw: Floats

    @property
    def kept_mw(self) -> Floats:
        return np.minimum(self.spot.schedule_mw, self.available_mw)

    @property
    def generator_price(self) -> Floats:
        return self.spot.price[:, self.market.generator_bus]

    @property
    def consumer_price(self) -> Floats:
        return self.spot.price[:, self.market.consumer_bus]

    @property
    def reserve_price(self) -> Floats:
        return self.market.given.reserve_multiplier * np.maximum(self.generator_price, 0)


def redispatch(
    scenarios: Scenarios, circuits: Integers, chosen: Integers
) -> tuple[Operation, Operation]:
    """The `chosen` scenarios with the contract, and without it."""
    market = scenarios.market
    contracted = _operate(market, _options(scenarios, market.contracted_mw, circuits).take(chosen))
    # The contract changes only who is shed, so with no shedding both worlds run alike.
    short = np.flatnonzero(contracted.shed_mw.any(axis=1))
    options = _options(scenarios, np.zeros_like(market.load_mw), circuits)
    return contracted, contracted.revised(short, _operate(market, options.take(chosen[short])))


def _options(scenarios: Scenarios, contracted_mw: Floats, circuits: Integers) -> Batch:
    """Columns for scheduled output, reserve, other load shed and contracted load shed."""
    market, bids, given = scenarios.market, scenarios.bids, scenarios.market.given
    kept_mw, price = scenarios.kept_mw, scenarios.consumer_price
    # A schedule is paid for whether or not it runs, so running it is free.
    free, each = np.zeros_like(kept_mw), np.ones_like(price)
    sizes = [
        kept_mw,
        scenarios.available_mw - kept_mw,
        each * (market.load_mw - contracted_mw),
        each * contracted_mw,
    ]
    shed = [free, free, each, each]
    owed = [free, free, each * given.spot_compensation, each * market.compensation]
    lost = [free, scenarios.reserve_price, price, np.minimum(price, given.strike_price)]
    rank = [bids.generator_rank, bids.generator_rank, bids.consumer_rank, bids.consumer_rank]
    # With no contract, what is owed follows from what is shed.
    priorities = [shed, owed, lost, rank] if contracted_mw.any() else [shed, lost, rank]
    return Batch(
        column_bus=np.concatenate(2 * [market.generator_bus] + 2 * [market.consumer_bus]),
        size_mw=np.hstack(sizes),
        costs=np.array([np.hstack(priority) for priority in priorities]),
        load_mw=np.tile(market.bus_load_mw, (len(price), 1)),
        circuits=circuits,
    )


def _operate(market: Market, batch: Batch) -> Operation:
    cleared = dispatch(market.grid, batch)
    missed = misses(market.grid, batch, cleared)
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
    return Operation(np.add(*np.hsplit(generation, 2)), shed_mw, neutral, missed)
