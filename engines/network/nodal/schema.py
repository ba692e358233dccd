"""The input of a nodal market."""

from typing import Annotated, Literal

from pydantic import Field

from engines.base.fields import Name, Positive
from engines.network.nodal.from_system import as_dispatched
from engines.system.equipment import SystemLoad
from engines.system.fields import sparing
from engines.system.generators import CostBlock, SystemGenerator
from engines.system.request import Conversion, SystemInput
from engines.system.schema import System

NodalBlock = CostBlock
NodalGenerator = SystemGenerator
NodalLoad = SystemLoad
NodalSystem = System


class NodalInput(SystemInput):
    """A system to dispatch at least cost, one period at a time."""

    voll: Positive = 10_000.0
    """The value of lost load: what shedding costs, per MWh."""
    security: Literal["none", "n-1"] = "none"
    """`n-1` keeps flows within limits after the loss of any one circuit."""
    contingencies: Annotated[list[Name], Field(max_length=100_000)] | None = sparing(None)
    """The lines whose loss `n-1` guards against. Without it, all."""

    @property
    def is_power_flow(self) -> bool:
        """With no costs there is nothing to choose, and the flows follow from the schedules."""
        generators = self.system.generators
        return bool(generators) and not any(generator.has_cost for generator in generators)

    def convert(self) -> Conversion:
        return as_dispatched(self)
