"""What a scenario loses over the periods, where more than the total demand varies.

A state is dispatched at every level if that is cheap. Otherwise it is dispatched at the hardest
few, whose prices put a floor under its shed at all the others. What lies above that floor is
measured at levels drawn at random, each weighed by the inverse of its chance, which adds no bias.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Flags, Integers
from engines.reliability.adequacy.curves import Faced
from engines.reliability.adequacy.demand import Levels
from engines.reliability.adequacy.floors import Planes, Visits
from engines.reliability.adequacy.rows import chunks, distinct
from engines.reliability.adequacy.stress import Stress
from engines.reliability.adequacy.system import States, System

_HARDEST, _SCOUTED, _DRAWN = 8, 4, 16
# About how many levels a scenario is dispatched at.
VISITS = _HARDEST + _SCOUTED + _DRAWN + 2
# Scenarios times columns that any part can afford, however few scenarios it has.
_FEW_CELLS = 30_000
# As shares of demand: a lower floor proves no loss, and a smaller gap above one is its rounding.
_LEAST_FLOOR, _LEAST_GAP = 1e-7, 1e-9


class _Block(NamedTuple):
    """Some scenarios, and for each its row of two tables with a column for each level."""

    scenario: Integers
    row: Integers
    # 1 where load is lost, or an estimate of that.
    lost: Floats
    shed_mw: Floats


def face_periods(
    system: System, states: States, weights: Floats, levels: Levels, random: np.random.Generator
) -> Faced:
    count, width = len(weights), len(levels.mw)
    firsts, alike = distinct(states.circuits, states.available_mw, states.running)
    # Scenarios in one state pool their dispatches.
    whole = np.bincount(alike)[alike] * VISITS >= width
    affordable = max(count, _FEW_CELLS // system.columns) * VISITS
    whole |= len(firsts) * width <= affordable or not len(system.equipment.count)
    neutral = np.zeros(count, np.bool_)
    blocks = [
        _at_every_level(system, states, np.flatnonzero(whole), alike, neutral),
        _at_drawn_levels(system, states, np.flatnonzero(~whole), levels, random, neutral),
    ]
    periods, peaks = np.diff(levels.periods_under), np.diff(levels.peaks_under)
    totals, by_level, shared_at = np.zeros((3, count)), np.zeros((3, width)), np.full(count, -1)
    for scenario, row, lost, shed_mw in (block for each in blocks for block in each):
        energy = shed_mw * periods
        sums = [np.einsum("ij,j->i", lost, each) for each in (periods, peaks)]
        totals[:, scenario] = np.array([*sums, energy.sum(axis=1)])[:, row]
        plain, squared = (np.bincount(row, weights[scenario] ** k, len(lost)) for k in (1, 2))
        by_level[0] += np.einsum("i,ij->j", plain, lost)
        by_level[1] += np.einsum("i,ij->j", squared, lost)
        by_level[2] += np.einsum("i,ij,ij->j", squared, lost, lost)
        shared_at[scenario] = _in_proportion(np.abs(energy), row, random)
    losing = np.flatnonzero(shared_at >= 0)
    steps = np.diff(by_level, prepend=0, append=0)
    return Faced(totals, losing, shared_at[losing], steps, int(neutral.sum()), not whole.all())


def _at_every_level(
    system: System, states: States, scenarios: Integers, alike: Integers, neutral: Flags
) -> Iterator[_Block]:
    """Marks in `neutral` the scenarios that needed it."""
    width = len(system.conditions.demand_mw)
    _, firsts, row = np.unique(alike[scenarios], return_index=True, return_inverse=True)
    for some in chunks(len(firsts), width * system.columns):
        state = scenarios[firsts[some]]
        visits = Visits.of(system, states, state.repeat(width), np.tile(range(width), len(state)))
        shed_mw = visits.shed_mw.reshape(-1, width)
        here = (row >= some.start) & (row < some.stop)
        scenario, own = scenarios[here], row[here] - some.start
        neutral[scenario] = np.isin(state, visits.state[visits.neutral])[own]
        yield _Block(scenario, own, (shed_mw > 0).astype(float), shed_mw)


def _at_drawn_levels(
    system: System,
    states: States,
    scenarios: Integers,
    levels: Levels,
    random: np.random.Generator,
    neutral: Flags,
) -> Iterator[_Block]:
    """Marks in `neutral` the scenarios that needed it."""
    if not len(scenarios):
        return
    stress, planes = Stress(system, levels), Planes(system)
    hardest, chance = stress.hardest(_HARDEST), stress.chances()
    chance[hardest] = 0
    chance /= chance.sum()
    for some in chunks(len(scenarios), max(len(levels.mw), VISITS * len(system.grid.buses))):
        scenario = scenarios[some]
        own, count = states.take(scenario), len(scenario)
        first = np.hstack([np.tile(hardest, (count, 1)), _draw(chance, count, _SCOUTED, random)])
        known = Visits.of(system, own, *stress.trials(own, first))
        level = _draw(chance, count, _DRAWN, random).ravel()
        drawn = Visits.of(system, own, np.arange(count).repeat(_DRAWN), level)
        for visits in (known, drawn):
            neutral[scenario[visits.state[visits.neutral]]] = True
        losing = np.union1d(known.state[known.shed_mw > 0], drawn.state[drawn.shed_mw > 0])
        if len(losing):
            known, drawn = (_of_states(visits, losing) for visits in (known, drawn))
            floor_mw = _floors_mw(planes, own.take(losing), known, levels)
            estimates = _above_floors(floor_mw, drawn, 1 / (_DRAWN * chance[drawn.level]), levels)
            yield _Block(scenario[losing], np.arange(len(losing)), *estimates)


def _draw(chance: Floats, count: int, each: int, random: np.random.Generator) -> Integers:
    """For each scenario, a level from each of so many equal bands of the chances."""
    reached = chance.cumsum()
    points = (np.arange(each) + random.random((count, each))) / each * reached[-1]
    return np.asarray(np.searchsorted(reached, points, "right").clip(max=chance.nonzero()[0][-1]))


def _of_states(visits: Visits, states: Integers) -> Visits:
    """Those of some states, which are numbered afresh."""
    kept = visits.take(np.flatnonzero(np.isin(visits.state, states)))
    kept.state[:] = np.searchsorted(states, kept.state)
    return kept


def _floors_mw(planes: Planes, states: States, known: Visits, levels: Levels) -> Floats:
    floor_mw = np.zeros((len(states.circuits), len(levels.mw)))
    # Setting shifters to neutral changes the network, so one level says little of another.
    tangents = known.take(np.flatnonzero(~np.isin(known.state, known.state[known.neutral])))
    if len((tangents := tangents.tangents()).state):
        height_mw, plane = planes.heights_mw(states, tangents)
        offset_mw = tangents.shed_mw - height_mw[plane, tangents.level]
        for state, own, mw in zip(tangents.state, plane, offset_mw, strict=True):
            np.maximum(floor_mw[state], height_mw[own] + mw, out=floor_mw[state])
        floor_mw *= (floor_mw > _LEAST_FLOOR * levels.mw[-1]) & (levels.mw > 0)
    floor_mw[known.state, known.level] = known.shed_mw
    return floor_mw


def _above_floors(
    floor_mw: Floats, drawn: Visits, weight: Floats, levels: Levels
) -> tuple[Floats, Floats]:
    """The floors, corrected by what the draws found: where load is lost, and how much."""
    lost, at = (floor_mw > 0).astype(float), (drawn.state, drawn.level)
    gap_mw = drawn.shed_mw - floor_mw[at]
    gap_mw[(floor_mw[at] > 0) & (np.abs(gap_mw) < _LEAST_GAP * levels.mw[-1])] = 0
    np.add.at(lost, at, weight * ((drawn.shed_mw > 0) - lost[at]))
    np.add.at(floor_mw, at, weight * gap_mw)
    return lost, floor_mw


def _in_proportion(energy: Floats, row: Integers, random: np.random.Generator) -> Integers:
    """A column for each of `row`, drawn in proportion to the energy there; −1 where it has none."""
    reached = energy.cumsum(axis=1)
    target = random.random(len(row)) * reached[row, -1]
    low, high = np.full_like(row, -1), np.full_like(row, energy.shape[1] - 1)
    while (open_ := high - low > 1).any():
        middle = (low + high) // 2
        beyond = reached[row, middle] <= target
        low, high = np.where(open_ & beyond, middle, low), np.where(open_ & ~beyond, middle, high)
    return np.where(reached[row, -1] > 0, high, -1)
