"""Random streams, and the outages drawn from them."""

import numpy as np
from scipy.special import bdtrc

from engines.base.fields import Floats
from engines.network.grid import Integers


def stream(seed: int, *key: int) -> np.random.Generator:
    """Draws that depend on the seed and key alone, and are independent of any other key's."""
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=key)))


def units_in_service(
    random: np.random.Generator, counts: Integers, outage_rates: Floats, scenarios: int
) -> Integers:
    """How many units of each group run in each scenario, when they fail independently."""
    return counts - random.binomial(counts, outage_rates, (scenarios, len(counts)))


def circuits_in_service(draws: Floats, circuits: Integers, unavailability: Floats) -> Integers:
    """How many circuits of each line run, from a uniform draw per scenario and line.

    On the same draws, a lower unavailability never puts more circuits out.
    """
    running = np.tile(circuits, (len(draws), 1))
    for lost in range(circuits.max(initial=0)):
        running -= draws < bdtrc(np.minimum(lost, circuits), circuits, unavailability)
    return running
