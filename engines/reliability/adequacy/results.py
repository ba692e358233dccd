"""The result of an adequacy study."""

from typing import Literal

from pydantic import Field

from engines.base.results import EngineResult, Estimate, ResultModel
from engines.reliability.outage_rows import OutageRow

# Each index and its unit.
INDICES = {"lole_hours": "h", "lole_days": "days", "eens_mwh": "MWh"}


class AdequacyBounds(ResultModel):
    """A [low, high] that is certain to hold each index, whatever the table's rounding did."""

    lole_hours: list[float]
    lole_days: list[float]
    eens_mwh: list[float]


class AdequacyBus(ResultModel):
    """One bus's demand, and how much of it goes unserved."""

    name: str
    demand_mwh: float
    eens_mwh: Estimate


class AdequacySample(ResultModel):
    """What a sampled study drew."""

    seed: int
    scenarios: int
    loss_scenarios: int
    """How many scenarios shed load in some period. Those are drawn more often than they occur."""
    dispatch_miss: float
    """The worst miss of bus balance, a limit or the flow law in any dispatch, relative to load."""
    solver_disagreement: float | None = None
    """The worst gap in load shed, relative to load, in the few scenarios HiGHS solved again."""
    periods_drawn: bool | None = None
    """Whether part of some scenarios' loss was measured in periods drawn at random."""


class AdequacyResult(EngineResult):
    """Expected loss of load, summed over the periods given."""

    engine: Literal["adequacy"] = "adequacy"
    method: Literal["exact", "rounded", "sampled"]
    """From the exact outage table, from a rounded one, or by sampling on the network."""
    lole_hours: Estimate
    """The expected hours in which load is lost."""
    lole_days: Estimate
    """The expected days whose peak is not met."""
    eens_mwh: Estimate
    """The expected energy not served."""
    bounds: AdequacyBounds | None = None
    """Only when the method is `rounded`."""
    loss_probability: list[float]
    """The probability that load is lost in each period."""
    loss_probability_standard_error: list[float] | None = None
    """In each period. Only when the method is `sampled`."""
    expected_unserved_mw: list[float] | None = None
    """In each period. Only without a network."""
    buses: list[AdequacyBus] = Field(default=[])
    """In the order in which the network names them. Empty without one."""
    sample: AdequacySample | None = None
    """Only when the method is `sampled`."""
    outage_table: list[OutageRow]
    """Of the fleet, whatever the network, from the most capacity to the least.

    A generator whose capacity varies is left out if it never fails, and is else at its greatest.
    """
    rounding_step_mw: float
    """The grid that the outage table was rounded to; 0 when it is exact."""
    error_bound_mw: float
    """The most by which that rounding moves an expected shortfall."""
