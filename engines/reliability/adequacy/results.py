"""The result of an adequacy run."""

from typing import Any, Literal

from pydantic import Field

from engines.base.results import EngineResult, Estimate, ResultModel
from engines.reliability.outage_rows import OutageRow

# Each index and its unit.
INDICES = {"lole_hours": "h", "lole_days": "days", "eens_mwh": "MWh"}


def _through_time() -> Any:
    """The default of a figure that only a chronological run has. Others leave it out."""
    return Field(default=None, exclude_if=lambda figure: figure is None)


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
    lole_hours: Estimate | None = _through_time()
    """The expected hours in which load is lost at this bus."""


class UnservedSpread(ResultModel):
    """The scenarios' totals of unserved energy. p90 is the least that 90% of them do not exceed."""

    p50: float
    p90: float
    p95: float
    p99: float
    worst_5_percent: Estimate
    """The mean of the worst 5% of scenarios."""
    levels_mwh: list[float]
    """Some amounts of unserved energy above 0, in rising order."""
    share_reaching: list[float]
    """The share of scenarios that reach each of `levels_mwh`."""


class CapacityCredit(ResultModel):
    """What a resource is worth as firm capacity. It is null if nothing is lost without it."""

    name: str
    peak_mw: float
    """The most that it can give. Neither credit exceeds this."""
    elcc_mw: Estimate | None
    """Effective load-carrying capability: the constant load that it can add at equal risk."""
    efc_mw: Estimate | None
    """Equivalent firm capacity: the unfailing capacity that could take its place."""
    eens_without_mwh: Estimate
    """The expected energy not served without it."""


class AdequacySample(ResultModel):
    """What a sampled run drew."""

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
    method: Literal["exact", "rounded", "sampled", "chronological"]
    """How the figures were found: from the outage table, by sampling, or through time."""
    lole_hours: Estimate
    """The expected hours in which load is lost."""
    lole_days: Estimate
    """The expected days whose peak is not met."""
    eens_mwh: Estimate
    """The expected energy not served."""
    horizon_hours: float | None = _through_time()
    """How long one scenario is. Every index is a total over this time."""
    loss_events: Estimate | None = _through_time()
    """The expected number of unbroken stretches of periods with loss."""
    mean_event_hours: Estimate | None = None
    """`lole_hours` over `loss_events`. Null without any event, or unless `chronological`."""
    loss_days: Estimate | None = _through_time()
    """The expected days with any loss."""
    any_loss_probability: Estimate | None = _through_time()
    unserved_mwh: UnservedSpread | None = _through_time()
    capacity_credit: list[CapacityCredit] | None = _through_time()
    bounds: AdequacyBounds | None = None
    """Certain limits on each index. Only when the method is `rounded`."""
    loss_probability: list[float]
    """The probability that load is lost in each period."""
    loss_probability_standard_error: list[float] | None = None
    """The standard error of each period's probability. Null unless it is sampled."""
    expected_unserved_mw: list[float] | None = None
    """The expected shortfall in each period. Null on a network, unless `chronological`."""
    buses: list[AdequacyBus] = Field(default=[])
    """Each bus, in the order in which the network names them. Empty without a network."""
    sample: AdequacySample | None = None
    """What was drawn. Only when the method is `sampled` or `chronological`."""
    outage_table: list[OutageRow] | None
    """The fleet's states, from the most capacity to the least. Null if `chronological`.

    A generator whose capacity varies is left out if it never fails, or else is at its greatest.
    """
    rounding_step_mw: float
    """The grid that the outage table was rounded to; 0 when it is exact."""
    error_bound_mw: float
    """The most by which that rounding moves an expected shortfall."""
