"""The one way in to the kernel."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engines.reliability.adequacy.chronology.arrays import (
    NO_SLOT,
    Arrays,
    Losses,
    Scratch,
    Variants,
)
from engines.reliability.adequacy.chronology.fleet import Fleet
from engines.reliability.adequacy.chronology.layout import arrays_of
from engines.reliability.adequacy.schema import AdequacyInput


class Variant(NamedTuple):
    """The fleet without one slot, and with firm capacity at one bus. A negative one is load."""

    absent: int = NO_SLOT
    bus: int = 0
    added_mw: float = 0.0


def simulate(arrays: Arrays, first: int, count: int, others: Sequence[Variant] = ()) -> Losses:
    """Scenarios `first` onwards. With `others`, only unserved energy is kept."""
    # Only a process that simulates should pay for loading numba.
    from engines.reliability.adequacy.chronology.kernel import passes

    absent, bus, added_mw = zip(Variant(), *others, strict=True)
    variants = Variants(
        np.array(absent, np.int64), np.array(bus, np.int64), np.array(added_mw, float), not others
    )
    losses = Losses.blank(arrays, count, len(bus))
    passes.simulate(arrays, variants, Scratch.blank(arrays, len(bus)), losses, first)
    return losses


def warm() -> None:
    """Compile the kernel, or load it from its cache, so that no study has to wait for that."""
    unit = {"capacity_mw": 1, "forced_outage_rate": 0}
    given = AdequacyInput.model_validate({"chronological": True, "units": [unit], "demand_mw": [1]})
    simulate(arrays_of(Fleet.of(given)), 0, 1)
