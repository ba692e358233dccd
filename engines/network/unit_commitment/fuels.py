"""Generators grouped by fuel, or by kind where the system names no fuel."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engines.base.fields import Floats
from engines.network.unit_commitment.results import CommittedGenerator, UnitCommitmentResult
from engines.network.unit_commitment.schema import UnitCommitmentInput
from engines.system.generators import SystemGenerator

_FEW_GENERATORS = 8
_QUICK_HOURS = 4


@dataclass(frozen=True)
class Fuel:
    name: str
    generators: Sequence[CommittedGenerator]

    @property
    def energy_mwh(self) -> float:
        return sum(generator.energy_mwh for generator in self.generators)

    @property
    def dispatch_mw(self) -> Floats:
        """Only of a result in full."""
        series = np.array([generator.dispatch_mw for generator in self.generators], float)
        return np.asarray(series.sum(axis=0))


def fuels(given: UnitCommitmentInput, result: UnitCommitmentResult) -> list[Fuel]:
    """Those that make most energy come first."""
    generators = given.system.generators
    is_few = len(generators) <= _FEW_GENERATORS
    members: dict[str, list[CommittedGenerator]] = {}
    for generator, found in zip(generators, result.generators, strict=True):
        name = generator.fuel or (generator.name if is_few else _kind(generator))
        members.setdefault(name, []).append(found)
    return sorted((Fuel(*each) for each in members.items()), key=lambda fuel: -fuel.energy_mwh)


def _kind(generator: SystemGenerator) -> str:
    if generator.renewable:
        return "Renewable"
    if generator.must_run or not generator.committable:
        return "Always on"
    is_quick = max(generator.min_up_hours, generator.min_down_hours) <= _QUICK_HOURS
    return "Quick units" if is_quick else "Slow units"
