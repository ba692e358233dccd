"""Draw scenarios, and measure what the whole demand series comes to in each."""

import numpy as np

from engines.base.fields import Floats
from engines.base.stages import Array, Message
from engines.reliability.adequacy.aims import Aims, draw_outages
from engines.reliability.adequacy.curves import Losses, trace
from engines.reliability.adequacy.demand import Levels
from engines.reliability.adequacy.schema import AdequacyInput
from engines.reliability.adequacy.system import System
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

    @property
    def squared_steps(self) -> Floats:
        return self.steps if self.squared_weight_steps is None else self.squared_weight_steps

    def merge(self, other: "LossTally") -> "LossTally":
        levels, step = np.unique(
            np.append(self.step_levels, other.step_levels), return_inverse=True
        )
        squared_steps = np.append(self.squared_steps, other.squared_steps)
        return LossTally(
            indices=self.indices.merge(other.indices),
            buses=self.buses.merge(other.buses),
            step_levels=levels,
            steps=np.bincount(step, np.append(self.steps, other.steps)),
            squared_weight_steps=np.bincount(step, squared_steps),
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
    system, levels = System(given), Levels.of(given)
    out, weights = draw_outages(system.equipment, aims, random, count)
    states = system.states(out)
    knots = trace(system, states, levels)
    losses = Losses.of(knots, levels)
    by_run = [
        losses.within(levels.periods_under) * given.period_hours,
        losses.within(levels.peaks_under),
        losses.summed_mw() * given.period_hours,
    ]
    hours, days, mwh = (np.bincount(losses.scenario, each, count).astype(float) for each in by_run)

    # Who is shed is not linear in demand, so one period stands for all, without bias.
    losing, level = losses.draw_levels(random)
    bus_mwh = np.zeros((count, len(system.grid.buses)))
    if len(losing):
        shed_mw = system.shed_by_bus(states.take(losing), levels.mw[level])
        total_mw = shed_mw.sum(axis=1, keepdims=True)
        split = np.divide(shed_mw, total_mw, out=np.zeros_like(shed_mw), where=total_mw > 0)
        bus_mwh[np.ix_(losing, system.load_bus)] = mwh[losing, None] * split

    # Those that shed, and a few more in case none does.
    suspects = states.take(np.union1d(losing[:200], np.arange(min(count, 50))))
    edges = len(levels.mw) + 1
    steps, squared_steps = (
        np.bincount(losses.start, each, edges) - np.bincount(losses.stop, each, edges)
        for each in (weights[losses.scenario], weights[losses.scenario] ** 2)
    )
    step_levels = np.flatnonzero((steps != 0) | (squared_steps != 0))
    return LossTally(
        indices=WeightedMoments.of(np.column_stack([hours, days, mwh]), weights),
        buses=WeightedMoments.of(bus_mwh, weights),
        step_levels=step_levels,
        steps=steps[step_levels],
        squared_weight_steps=squared_steps[step_levels],
        loss_scenarios=len(losing),
        neutral_scenarios=len(np.unique(knots.scenario[knots.neutral])),
        worst_miss=system.worst_miss,
        disagreement=system.second_opinion(suspects, levels.mw[-1]) if audited else 0.0,
    )
