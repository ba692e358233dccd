"""A plain simulation, as the kernel's reference."""

from engines.reliability.adequacy.chronology.arrays import Arrays, Losses
from engines.reliability.adequacy.chronology.fleet import Fleet


def disagreement(fleet: Fleet, arrays: Arrays, losses: Losses) -> float | None:
    return None
