"""Which levels are the likeliest to lose load, judged before any dispatch.

This decides only where to look. A poor judgement can widen an interval, but not move its centre.
"""

from dataclasses import replace

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Integers
from engines.reliability.adequacy.demand import Levels
from engines.reliability.adequacy.system import States, System

# Of the draws: by the system's net load, by a bus's, among the daily peaks, and evenly.
_SHARES = np.array([0.3, 0.3, 0.2, 0.2])
# The hardest few are dispatched anyway, so they need no more draws than the next few.
_FLAT_RANKS = 4
_MOST_LOST_BRANCHES = 4


class Stress:
    def __init__(self, system: System, levels: Levels) -> None:
        self._system, self._levels = system, levels
        supply_mw = system.mean_supply_mw()
        net_mw = system.conditions.load_mw - supply_mw
        self._total_mw = net_mw.sum(axis=1)
        at_loads = net_mw[:, system.load_bus].T
        self._bus_mw = at_loads[np.ptp(at_loads, axis=1) > 0]
        self._of_branch = _extreme_flows(system, net_mw, supply_mw)

    def hardest(self, most: int) -> Integers:
        """The peaks of net load and of demand, then those that come nearest to every bus's own."""
        chosen = [int(self._total_mw.argmax()), len(self._total_mw) - 1]
        candidates = np.unique(self._bus_mw.argmax(axis=1))
        lowest = self._bus_mw.min(axis=1, keepdims=True)
        span = np.ptp(self._bus_mw, axis=1, keepdims=True)
        near = ((self._bus_mw[:, np.append(candidates, chosen)] - lowest) / span) ** 4
        reached = near[:, -2:].max(axis=1, keepdims=True)
        while len(chosen) < most and (gain := (near - reached).clip(min=0).sum(axis=0)).any():
            chosen.append(int(candidates[gain.argmax()]))
            reached = np.maximum(reached, near[:, [gain.argmax()]])
        return np.unique(chosen)

    def trials(self, states: States, levels: Integers) -> tuple[Integers, Integers]:
        """Pairs of a state and a level, without repeats.

        Each state has its row of `levels`, and the levels at which the lines and links that it has
        lost would have carried the most each way.
        """
        count, width = len(states.circuits), len(self._total_mw)
        lost = states.circuits < self._system.at_best.circuits
        state, branch = np.nonzero(lost & (lost.cumsum(axis=1) <= _MOST_LOST_BRANCHES))
        shared = np.arange(count)[:, None] * width + levels
        keys = np.union1d(shared, state[:, None] * width + self._of_branch[branch])
        return keys // width, keys % width

    def chances(self) -> Floats:
        """Of drawing each level. By the inverse of rank, each tenfold of ranks gets as many."""
        periods, peaks = np.diff(self._levels.periods_under), np.diff(self._levels.peaks_under)
        by_total = _inverse_rank(self._total_mw)
        by_bus = sum(map(_inverse_rank, self._bus_mw), by_total)
        kinds = np.array([by_total, by_bus, peaks * np.sqrt(by_total + by_bus), periods])
        return np.asarray((_SHARES[:, None] * kinds / kinds.sum(axis=1, keepdims=True)).sum(axis=0))


def _inverse_rank(net_mw: Floats) -> Floats:
    """Levels that tie share the rank of the last of them."""
    _, value, ties = np.unique(-net_mw, return_inverse=True, return_counts=True)
    return np.asarray(1 / (ties.cumsum()[value] + _FLAT_RANKS))


def _extreme_flows(system: System, net_mw: Floats, supply_mw: Floats) -> Integers:
    """For each line and link, the levels of its least and most flow if all plants share alike."""
    grid = system.network.joined
    typical = grid.typical_mw_per_radian
    # Ties and capacitors become ordinary lines, so that this power flow always exists.
    plain = np.abs(grid.mw_per_radian).clip(typical / 100, typical * 100)
    share = supply_mw.sum(axis=0) / (supply_mw.sum() or 1)
    injection_mw = net_mw.sum(axis=1, keepdims=True) * share - net_mw
    flow_mw = replace(grid, mw_per_radian=plain).added_flow(injection_mw)
    return np.column_stack([flow_mw.argmin(axis=0), flow_mw.argmax(axis=0)])
