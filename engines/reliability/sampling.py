"""Random streams, and the outages drawn from them."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.special import bdtr, bdtrc

from engines.base.fields import Floats
from engines.network.grid import Integers
from engines.reliability.units import UnitGroup


def stream(seed: int, *key: int) -> np.random.Generator:
    """Draws that depend on the seed and key alone, and are independent of any other key's."""
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=key)))


def units_in_service(
    random: np.random.Generator, counts: Integers, outage_rates: Floats, scenarios: int
) -> Integers:
    """How many units of each group run in each scenario, when they fail independently."""
    return counts - random.binomial(counts, outage_rates, (scenarios, len(counts)))


def capacity_in_service(
    random: np.random.Generator, fleet: Sequence[UnitGroup], scenarios: int
) -> Floats:
    """The MW of a fleet that run in each scenario."""
    running_mw = np.zeros(scenarios)
    for units in fleet:
        out = units_out(random, units, scenarios)
        running_mw += (units.count - out) * units.capacity_mw
    return running_mw


def units_out(random: np.random.Generator, units: UnitGroup, scenarios: int) -> Integers:
    """How many of a group are out in each scenario."""
    return _binomial(random, units.count, units.forced_outage_rate, scenarios)


def _binomial(random: np.random.Generator, trials: int, chance: float, count: int) -> Integers:
    """Drawing how often each outcome occurs, then shuffling, is the quicker way for many draws."""
    if count < 100 * (trials + 10):
        return random.binomial(trials, chance, count)
    outcomes = np.arange(trials + 1)
    chances = np.diff(bdtr(outcomes, trials, chance), prepend=0).clip(min=0)
    return random.permutation(np.repeat(outcomes, random.multinomial(count, chances)))


def circuits_in_service(draws: Floats, circuits: Integers, unavailability: Floats) -> Integers:
    """How many circuits of each line run, from a uniform draw per scenario and line.

    On the same draws, a lower unavailability never puts more circuits out.
    """
    running = np.empty_like(draws, np.intp)
    running[:] = circuits
    for lost in range(circuits.max(initial=0)):
        running -= draws < bdtrc(np.minimum(lost, circuits), circuits, unavailability)
    return running


def even_slices(start: int, stop: int, most: int) -> list[slice]:
    """The fewest slices of at most `most`, whose lengths differ by no more than 1."""
    count = max(0, -((start - stop) // most))
    edges = [start + (stop - start) * index // max(count, 1) for index in range(count + 1)]
    return [slice(*ends) for ends in pairwise(edges)]
