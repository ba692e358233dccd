"""The kernel against the plain simulation."""

import numpy as np
import pytest

from engines.reliability.adequacy import ENGINE
from engines.reliability.adequacy.chronology import plain
from engines.reliability.adequacy.chronology.fleet import Fleet
from engines.reliability.adequacy.chronology.layout import arrays_of, credited
from engines.reliability.adequacy.chronology.second_opinion import gap
from engines.reliability.adequacy.chronology.simulation import Variant, simulate
from tests.support.chronology import random_system, run, unit


def compare(seed):
    """How many periods lost load."""
    given = random_system(seed)
    given["capacity_credit"] = ["G0", *(store["name"] for store in given["storage"][:1])]
    fleet = Fleet.of(ENGINE.read_input(given))
    arrays = arrays_of(fleet)
    losses = simulate(arrays, 0, 3)
    assert gap(fleet, 2, losses, simulate(arrays, 2, 1).period_mw) < 1e-9, seed
    for name, slot, bus, _ in credited(fleet):
        others = [Variant(slot, bus, 2.5), Variant(bus=bus, added_mw=-7.5)]
        expected = [
            plain.unserved_mw(fleet, 1, name, (bus, 2.5)).sum(),
            plain.unserved_mw(fleet, 1, None, (bus, -7.5)).sum(),
        ]
        found = simulate(arrays, 1, 1, others).unserved_mw[0, 1:]
        assert found == pytest.approx(expected, abs=1e-6), seed
    return losses.period_losses.sum()


def test_the_kernel_agrees_on_random_systems():
    assert np.count_nonzero([compare(seed) for seed in range(120)]) > 80


def test_an_empty_store_with_no_power_does_not_upset_the_order_of_the_others():
    stores = [("A", 10, 10), ("B", 0, 0), ("C", 10, 20)]
    storage = [{"name": name, "power_mw": mw, "energy_mwh": mwh} for name, mw, mwh in stores]
    result = run({"units": [unit("G", 0)], "demand_mw": [10, 20], "storage": storage}, scenarios=1)
    assert result.eens_mwh.mean == 0
