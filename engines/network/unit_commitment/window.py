"""The periods that are scheduled together, and what they inherit from those before."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from engines.base.fields import Floats
from engines.base.stages import Array, Message
from engines.network.grid import Flags, Integers
from engines.network.nodal.market import Market
from engines.network.nodal.market import window as by_period
from engines.network.unit_commitment.curves import Curve
from engines.network.unit_commitment.schema import UnitCommitmentInput
from engines.network.unit_commitment.units import State, Unit
from engines.system.equipment import Store
from engines.system.generators import SystemGenerator


class Handover(Message):
    """What one window leaves to the next, in the input's order."""

    # A row of a `State`'s fields for each generator.
    generators: Array
    stored_mwh: Array


@dataclass(frozen=True)
class Window:
    """Units and stores stand in the order of their names, so the input's order settles no tie."""

    given: UnitCommitmentInput
    market: Market
    units: Sequence[Unit]
    stores: Sequence[Store]
    # Where each unit and store stands in the input.
    unit_places: Integers
    store_places: Integers
    stored_mwh: Floats
    reserve_mw: Floats

    @classmethod
    def of(cls, given: UnitCommitmentInput, periods: range, before: Handover | None) -> Self:
        system, market = given.system, Market.of(given, periods)
        generators, stores = system.generators, system.storage
        unit_places = by_name([generator.name for generator in generators])
        store_places = by_name([store.name for store in stores])
        stored_mwh = before.stored_mwh if before else [s.initial_mwh or 0.0 for s in stores]
        states = (
            [State(bool(on), *rest) for on, *rest in before.generators.tolist()] if before else []
        )
        return cls(
            given,
            market,
            [_unit(given, market, at, states[at] if states else None) for at in unit_places],
            [stores[at] for at in store_places],
            unit_places,
            store_places,
            np.array(stored_mwh, float)[store_places],
            by_period([system.reserve_mw], periods)[:, 0],
        )

    @property
    def periods(self) -> int:
        return len(self.market.periods)

    @property
    def hours(self) -> float:
        return self.given.period_hours

    @property
    def store_bus(self) -> Integers:
        return self.market.grid.locate([str(store.bus) for store in self.stores])


def by_name(names: Sequence[str]) -> Integers:
    return np.array(sorted(range(len(names)), key=names.__getitem__), np.intp)


def _unit(given: UnitCommitmentInput, market: Market, at: int, before: State | None) -> Unit:
    generator, min_mw = given.system.generators[at], market.min_mw[:, at]
    max_mw, may_be_on = market.max_mw[:, at], _is_available(generator, market, at)
    starts = [(start.hours_off, start.cost) for start in generator.start_costs or ()]

    def limit(mw: float | None, per: float = 1.0) -> float:
        return math.inf if mw is None else mw * per

    return Unit(
        name=generator.name,
        bus=int(market.generator_bus[at]),
        min_mw=min_mw,
        max_mw=np.maximum(max_mw, min_mw),
        curve=Curve.of(generator, min_mw),
        must_be_on=may_be_on & (generator.must_run or not generator.committable),
        may_be_on=may_be_on,
        holds_reserve=not generator.renewable,
        rise_mw=limit(generator.ramp_up_mw_per_hour, given.period_hours),
        fall_mw=limit(generator.ramp_down_mw_per_hour, given.period_hours),
        start_up_mw=limit(generator.start_up_mw),
        shut_down_mw=limit(generator.shut_down_mw),
        up_periods=max(1, given.periods_in(generator.min_up_hours)),
        down_periods=max(1, given.periods_in(generator.min_down_hours)),
        up_seconds=round(generator.min_up_hours * 3600),
        down_seconds=round(generator.min_down_hours * 3600),
        period_seconds=given.period_seconds,
        start_costs=tuple(
            (round(hours * 3600), cost)
            for hours, cost in starts or [(0, generator.start_cost or 0)]
        ),
        before=before or _initial_state(generator, float(min_mw[0])),
    )


def _is_available(generator: SystemGenerator, market: Market, at: int) -> Flags:
    min_mw = market.min_mw[:, at]
    offered_mw = sum(block.mw for block in generator.blocks) if generator.blocks else math.inf
    # Blocks that add up to the minimum may miss it by rounding.
    within_blocks = min_mw <= offered_mw * (1 + 1e-9)
    return np.asarray(
        (market.max_mw[:, at] >= min_mw) & within_blocks | (not generator.committable)
    )


def _initial_state(generator: SystemGenerator, min_mw: float) -> State:
    initial = generator.initial
    on = not generator.committable or bool(initial and initial.on)
    hours, output_mw = (initial.hours, initial.output_mw) if initial else (None, None)
    seconds = math.inf if hours is None else round(hours * 3600)
    return State(on, seconds, math.nan if output_mw is None or not on else output_mw, min_mw)
