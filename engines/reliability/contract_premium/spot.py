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
from engines.reliability.second_opinion import disagreement, hardest

_NUDGE_MW = 1e-4
_FULL_LINE_MW = 1e-6
_WIDEST_PRICE_RATIO = 1e6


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
    # Where a price so dwarfs the bids that the solvers may take them as tied.
    blurred: Flags
    misses: Floats
    disagreement: float
    # How many scenarios shed load that an offer above the price cap could have served.
    priced_out: int = 0


def draw_bids(market: Market, random: np.random.Generator, scenarios: int) -> Bids:
    return Bids(
        _draw_prices(market, random, scenarios),
        random.random((scenarios, len(market.generators))),
        random.random((scenarios, len(market.consumers))),
    )


def draw_spot_prices(market: Market, random: np.random.Generator, scenarios: int) -> Floats:
    return spot_prices(market, _draw_prices(market, random, scenarios))[0]


def spot_prices(market: Market, block_prices: Floats) -> tuple[Floats, int]:
    """Prices alone, which do not depend on who wins a tie, and the count of `Spot.priced_out`."""
    batch = _offers(market, block_prices)
    cleared = _clear(market, batch)
    price = _prices(market, batch, cleared, _near_a_kink(market, batch, cleared))
    return price, _priced_out(market, batch, cleared)


def clear_spot(market: Market, bids: Bids, audited: bool) -> Spot:
    grid = market.grid
    steps = np.array([generator.bidding.steps for generator in market.generators])
    batch = _offers(market, bids.block_prices, bids)
    cleared = _clear(market, batch)
    doubtful = _near_a_kink(market, batch, cleared)
    blocks_mw, shed_mw = np.hsplit(cleared.column_mw, [steps.sum()])
    room_mw = grid.limits_mw(grid.circuits) - np.abs(cleared.flow_mw)
    gap = 0.0
    if audited:
        chosen = hardest(grid, batch, cleared, shed_mw.sum(axis=1))
        priced = ~doubtful[:, None] & market.has_price
        gap = disagreement(grid, replace(batch, costs=batch.costs[:1]), cleared, chosen, priced)
    return Spot(
        schedule_mw=np.add.reduceat(blocks_mw, steps.cumsum() - steps, axis=1),
        price=_prices(market, batch, cleared, doubtful),
        congested=np.asarray((room_mw < _FULL_LINE_MW).any(axis=1)),
        blurred=_blurred(market, bids, cleared.price),
        misses=misses(grid, batch, cleared),
        disagreement=gap,
        priced_out=_priced_out(market, batch, cleared),
    )


def _priced_out(market: Market, batch: Batch, cleared: Dispatch) -> int:
    """An idle offer may be stuck behind a full line, so those markets are cleared with no cap."""
    blocks = len(batch.column_bus) - len(market.consumers)
    shed_mw = cleared.column_mw[:, blocks:].sum(axis=1)
    short = np.flatnonzero(shed_mw > market.rounding_mw)
    idle = (batch.size_mw[short] - cleared.column_mw[short]) > market.rounding_mw
    suspects = short[(idle & (batch.costs[0, short] > market.given.price_cap)).any(axis=1)]
    if not len(suspects):
        return 0
    shedding = np.zeros((1, len(suspects), len(batch.column_bus)))
    shedding[..., blocks:] = 1
    uncapped = _clear(market, replace(batch.take(suspects), costs=shedding))
    saved_mw = shed_mw[suspects] - uncapped.column_mw[:, blocks:].sum(axis=1)
    return int((saved_mw > market.rounding_mw).sum())


def _blurred(market: Market, bids: Bids, price: Floats) -> Flags:
    typical = max(float(np.median(np.abs(bids.block_prices[0]))), 1.0)
    return np.asarray(
        (np.abs(price) * market.has_price > _WIDEST_PRICE_RATIO * typical).any(axis=1)
    )


def _draw_prices(market: Market, random: np.random.Generator, scenarios: int) -> Floats:
    curves = [seller.bidding.draw_prices(random, scenarios) for seller in market.generators]
    return np.hstack(curves)


def _clear(market: Market, batch: Batch) -> Dispatch:
    cleared = dispatch(market.grid, batch)
    if not cleared.solved.all():
        raise shifter_overload(market, "The spot market")
    return cleared


def _prices(market: Market, batch: Batch, cleared: Dispatch, doubtful: Flags) -> Floats:
    price = cleared.price.copy()
    if len(unsure := np.flatnonzero(doubtful)):
        again = batch.take(unsure)
        load_mw = again.load_mw - _nudge_mw(market)
        nudged = dispatch(market.grid, replace(again, load_mw=load_mw, costs=again.costs[:1]))
        price[unsure[nudged.solved]] = nudged.price[nudged.solved]
    return np.where(market.has_price, price, 0.0)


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


def _offers(market: Market, block_prices: Floats, ranks: Bids | None = None) -> Batch:
    """Generators' blocks, then each consumer's load at the price cap, which loses every tie."""
    scenarios, blocks = block_prices.shape
    steps = np.array([generator.bidding.steps for generator in market.generators])
    owner = np.repeat(np.arange(len(steps)), steps)
    block_mw = np.array([installed_mw(fleet) for fleet in market.fleets]) / steps
    costs = np.empty((2 if ranks else 1, scenarios, blocks + len(market.consumers)))
    costs[0, :, :blocks], costs[0, :, blocks:] = block_prices, market.given.price_cap
    if ranks:
        costs[1, :, :blocks] = np.repeat(ranks.generator_rank, steps, axis=1)
        costs[1, :, blocks:] = 1 + ranks.consumer_rank
    return Batch(
        column_bus=np.append(market.generator_bus[owner], market.consumer_bus),
        size_mw=np.tile(np.append(block_mw[owner], market.load_mw), (scenarios, 1)),
        costs=costs,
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
    marginal = (used_mw > margin_mw) & (used_mw < batch.size_mw[0] - margin_mw)
    full = grid.limits_mw(grid.circuits) - np.abs(cleared.flow_mw) < margin_mw
    islands = market.has_price[grid.references].sum()
    return np.asarray(marginal.sum(axis=1) != islands + full.sum(axis=1))


def _nudge_mw(market: Market) -> Floats:
    """Every load a little lower. Buses with none get a far smaller push, to fix their price too."""
    nudge = market.by_bus(np.minimum(market.load_mw / 2, _NUDGE_MW))
    empty = market.has_price & (market.bus_load_mw < market.rounding_mw)
    push = np.minimum(market.island_load_mw / 2, _NUDGE_MW) / (10 * max(empty.sum(), 1))
    return np.where(empty, push, nudge)
