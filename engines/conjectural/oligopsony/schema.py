"""The input and result of the oligopsony engine."""

from typing import Literal

from engines.base.fields import InputModel
from engines.base.results import EngineResult
from engines.conjectural.schema import LinearCurve, RetailerResult, Retailers, SolvedCurve


class OligopsonyInput(InputModel):
    """Retailers that buy from one linear supply."""

    retailers: Retailers
    """The buyers."""
    supply: LinearCurve
    """Price = intercept + slope × quantity."""


class OligopsonyResult(EngineResult):
    """The equilibrium, for one hour."""

    engine: Literal["oligopsony"] = "oligopsony"
    price: float
    quantity_mw: float
    total_profit: float
    supply: SolvedCurve
    retailers: list[RetailerResult]
