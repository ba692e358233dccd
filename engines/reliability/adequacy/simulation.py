"""Draw scenarios, and measure what the whole demand series comes to in each."""

import numpy as np

from engines.base.fields import Floats
from engines.base.stages import Array, Message
from engines.reliability.adequacy.aims import Aims, draw_outages
from engines.reliability.adequacy.curves import Faced, face_curves
from engines.reliability.adequacy.demand import Levels
from engines.reliability.adequacy.model import Problem
from engines.reliability.adequacy.periods import face_periods
from engines.reliability.adequacy.schema import AdequacyInput
from engines.reliability.adequacy.system import States, System
from engines.reliability.weighted_moments import WeightedMoments


class LossTally(Message):
    """All that is kept of some scenarios."""

    # Hours, days and MWh lost.
    indices: WeightedMoments
    # MWh lost at each bus, in the order of their names.
    buses: WeightedMoments
    # The levels of demand at which the weight of the scenarios that shed changes, and by how much.
    step_levels: Array
    steps: Array
    loss_scenarios: int
    neutral_scenarios: int
    worst_miss: float
    # From HiGHS, in the few scenarios that it solved again.
    disagreement: float = 0.0
    # As `steps`, for the squares of the weights. None where every weight is 1.
    squared_weight_steps: Array | None = None
    # Where periods were drawn, a loss counts for more than 1. The same, with its square as well.
    squared_loss_steps: Array | None = None

    @property
    def squared_steps(self) -> Floats:
        return self.steps if self.squared_weight_steps is None else self.squared_weight_steps

    @property
    def periods_drawn(self) -> bool:
        return self.squared_loss_steps is not None

    @property
    def twice_squared_steps(self) -> Floats:
        return self.squared_steps if self.squared_loss_steps is None else self.squared_loss_steps

    def merge(self, other: "LossTally") -> "LossTally":
        levels, step = np.unique(
            np.append(self.step_levels, other.step_levels), return_inverse=True
        )
        squared_steps = np.append(self.squared_steps, other.squared_steps)
        twice_squared = np.append(self.twice_squared_steps, other.twice_squared_steps)
        drawn = self.periods_drawn or other.periods_drawn
        return LossTally(
            indices=self.indices.merge(other.indices),
            buses=self.buses.merge(other.buses),
            step_levels=levels,
            steps=np.bincount(step, np.append(self.steps, other.steps)),
            squared_weight_steps=np.bincount(step, squared_steps),
            squared_loss_steps=np.bincount(step, twice_squared) if drawn else None,
            loss_scenarios=self.loss_scenarios + other.loss_scenarios,
            neutral_scenarios=self.neutral_scenarios + other.neutral_scenarios,
            worst_miss=max(self.worst_miss, other.worst_miss),
            disagreement=np.maximum(self.disagreement, other.disagreement),
        )


def simulate(
    given: AdequacyInput,
    random: np.random.Generator,
    count: int,
    audited: bool,
    aims: Aims | None = None,
) -> LossTally:
    given = Problem.of(given)
    system, levels = System(given), Levels.of(given)
    out, weights = draw_outages(system.equipment, aims, random, count)
    states = system.states(out)
    face = face_curves if given.conditions.only_demand_varies else face_periods
    faced = face(system, states, weights, levels, random)
    indices = faced.totals.T * [given.period_hours, 1, given.period_hours]
    bus_mwh = indices[:, 2:] * _split(system, states, faced)
    step_levels = np.flatnonzero(faced.steps.any(axis=0))
    steps = faced.steps[:, step_levels]
    return LossTally(
        indices=WeightedMoments.of(indices, weights),
        buses=WeightedMoments.of(bus_mwh, weights),
        step_levels=step_levels,
        steps=steps[0],
        squared_weight_steps=steps[1],
        squared_loss_steps=steps[2] if faced.periods_drawn else None,
        loss_scenarios=len(faced.losing),
        neutral_scenarios=faced.neutral_scenarios,
        worst_miss=system.worst_miss,
        disagreement=_second_opinion(system, states, faced) if audited else 0.0,
    )


def _split(system: System, states: States, faced: Faced) -> Floats:
    """Who is shed is not linear in demand, so one period stands for all, without bias."""
    split = np.zeros((len(states.circuits), len(system.grid.buses)))
    if len(faced.losing):
        demand_mw = system.conditions.demand_mw[faced.level]
        shed_mw = system.shed_by_bus(states.take(faced.losing), demand_mw, level=faced.level)
        # A floor can promise a loss at a level where neutral shifters then prevent it.
        shed_mw[~shed_mw.any(axis=1)] = system.share[system.load_bus]
        split[np.ix_(faced.losing, system.load_bus)] = shed_mw / shed_mw.sum(axis=1, keepdims=True)
    return split


def _second_opinion(system: System, states: States, faced: Faced) -> float:
    """On those that shed, and a few more in case none does."""
    count, demand_mw = len(states.circuits), system.conditions.demand_mw
    level = np.full(count, len(demand_mw) - 1)
    if not system.conditions.only_demand_varies:
        level[faced.losing] = faced.level
    suspects = np.union1d(faced.losing[:200], np.arange(min(count, 50)))
    level = level[suspects]
    return system.second_opinion(states.take(suspects), demand_mw[level], level)
