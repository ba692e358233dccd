"""The spot market on the intact network: schedules and nodal prices."""

from dataclasses import dataclass, replace

import numpy as np

from engines.base.errors import InfeasibleError
from engines.base.fields import Floats
from engines.network.batch import Batch, Dispatch, misses
from engines.network.dispatch import dispatch
from engines.network.grid import Flags
from engines.reliability.contract_premium.market import Market
from engines.reliability.premium_bids.pricing import installed_mw

_NUDGE_MW = 1e-4
_FULL_LINE_MW = 1e-6


@dataclass(frozen=True)
class Bids:
    """Each scenario's spot bids, and its ranks from 0 to 1: the lower goes first in a tie."""

    block_prices: Floats
    generator_rank: Floats
    consumer_rank: Floats


@dataclass(frozen=True)
class Spot:
    schedule_mw: Floats
    # By bus, and 0 where there is none.
    price: Floats
    congested: Flags
    misses: Floats


def draw_bids(market: Market, random: np.random.Generator, scenarios: int) -> Bids:
    return Bids(
        np.hstack([seller.bidding.draw_prices(random, scenarios) for seller in market.generators]),
        random.random((scenarios, len(market.generators))),
        random.random((scenarios, len(market.consumers))),
    )


def clear_spot(market: Market, bids: Bids) -> Spot:
    grid = market.grid
    steps = np.array([generator.bidding.steps for generator in market.generators])
    batch = _offers(market, bids)
    cleared = dispatch(grid, batch)
    if not cleared.solved.all():
        raise shifter_overload(market, "The spot market")
    price = cleared.price
    if len(doubtful := np.flatnonzero(_near_a_kink(market, batch, cleared))):
        again = batch.take(doubtful)
        load_mw = again.load_mw - _nudge_mw(market)
        nudged = dispatch(grid, replace(again, load_mw=load_mw, costs=again.costs[:1]))
        price[doubtful[nudged.solved]] = nudged.price[nudged.solved]
    blocks_mw = cleared.column_mw[:, : steps.sum()]
    room_mw = grid.limits_mw(grid.circuits) - np.abs(cleared.flow_mw)
    return Spot(
        schedule_mw=np.add.reduceat(blocks_mw, steps.cumsum() - steps, axis=1),
        price=np.where(market.has_price, price, 0.0),
        congested=np.asarray((room_mw < _FULL_LINE_MW).any(axis=1)),
        misses=misses(grid, batch, cleared),
    )


def shifter_overload(market: Market, what: str) -> InfeasibleError:
    """Shedding all load is always possible, so only a phase shifter's loop flow rules it out."""
    grid = market.grid
    flow_mw = grid.power_flow(np.zeros((1, len(grid.buses))))[0][0]
    excess_mw = np.abs(flow_mw) - grid.limits_mw(grid.circuits)
    return InfeasibleError(
        f"{what} has no solution in pattern {market.pattern.name!r}: phase shifters overload line "
        f"{market.lines[int(excess_mw.argmax())].name!r} by {excess_mw.max():.6g} MW, and no "
        "dispatch relieves it. Reduce `shift_degrees` or raise the line's capacity."
    )


def _offers(market: Market, bids: Bids) -> Batch:
    """Generators' blocks, then each consumer's load at the price cap, which loses every tie."""
    scenarios = len(bids.block_prices)
    steps = np.array([generator.bidding.steps for generator in market.generators])
    owner = np.repeat(np.arange(len(steps)), steps)
    block_mw = np.array([installed_mw(fleet) for fleet in market.fleets]) / steps
    cap = np.full_like(bids.consumer_rank, market.given.price_cap)
    return Batch(
        column_bus=np.append(market.generator_bus[owner], market.consumer_bus),
        size_mw=np.tile(np.append(block_mw[owner], market.load_mw), (scenarios, 1)),
        costs=np.array(
            [
                np.hstack([bids.block_prices, cap]),
                np.hstack([bids.generator_rank[:, owner], 1 + bids.consumer_rank]),
            ]
        ),
        load_mw=np.tile(market.bus_load_mw, (scenarios, 1)),
        circuits=np.tile(market.grid.circuits, (scenarios, 1)),
    )


def _near_a_kink(market: Market, batch: Batch, cleared: Dispatch) -> Flags:
    """Where prices may not be unique, or may change when the loads are nudged.

    They are unique when one column is partly used for each island and each full line.
    """
    grid = market.grid
    margin_mw = 100 * _NUDGE_MW * len(market.consumers)
    used_mw = cleared.column_mw
    marginal = np.minimum(used_mw, batch.size_mw - used_mw) > margin_mw
    full = grid.limits_mw(grid.circuits) - np.abs(cleared.flow_mw) < margin_mw
    islands = market.has_price[grid.references].sum()
    return np.asarray(marginal.sum(axis=1) != islands + full.sum(axis=1))


def _nudge_mw(market: Market) -> Floats:
    """Every load a little lower. Buses with none get a far smaller push, to fix their price too."""
    nudge = market.grid.by_bus(np.minimum(market.load_mw / 2, _NUDGE_MW), market.consumer_bus)
    empty = market.has_price & (market.bus_load_mw < market.rounding_mw)
    push = np.minimum(market.island_load_mw / 2, _NUDGE_MW) / (10 * max(empty.sum(), 1))
    return np.where(empty, push, nudge)
