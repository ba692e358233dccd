"""The result of a day-ahead market."""

from typing import Literal

from engines.base.results import ResultModel, left_out_of_summary
from engines.network.nodal.results import NodalGeneratorResult, NodalResult


class CommittedGenerator(NodalGeneratorResult):
    """When one generator runs, and what it earns for energy and reserve."""

    cost: float
    """Of running and of starts."""
    starts: int
    start_cost: float
    make_whole: float
    """Its loss in each window, if it made one, summed."""
    lost_opportunity_cost: float
    """How much more it could have earned at these prices, within its own limits."""
    curtailed_mwh: float | None = None
    """What a renewable generator could have made and did not. Null for any other."""
    on: list[int] | None = left_out_of_summary()
    """1 while it runs, and 0 while it is off."""
    reserve_mw: list[float] | None = left_out_of_summary()


class StoreResult(ResultModel):
    """What one store draws, delivers and earns."""

    name: str
    charged_mwh: float
    discharged_mwh: float
    profit: float
    charge_mw: list[float] | None = left_out_of_summary()
    discharge_mw: list[float] | None = left_out_of_summary()
    stored_mwh: list[float] | None = left_out_of_summary()
    """At the end of each period."""


class WindowResult(ResultModel):
    """How well one window was solved. Its figures include its look-ahead."""

    objective: float
    lower_bound: float
    """No schedule of the window costs less."""
    gap: float
    """(objective − lower_bound) / max(1, |objective|)."""
    first_period: int
    """Counted from 1."""
    kept_periods: int
    nodes: int
    """The branch-and-bound nodes that it used."""


class Payments(ResultModel):
    """What this same schedule costs those who buy it, under three market designs."""

    pay_as_bid: float
    """Each generator is paid its offered cost."""
    single_buyer: float
    """Each generator is paid its offered cost, and for its capacity."""
    pool: float
    """Energy and reserve at their prices, and make-whole payments."""


class UnitCommitmentResult(NodalResult):
    """The schedule, its prices and its settlement. Totals cover the periods that were kept."""

    engine: Literal["unit_commitment"] = "unit_commitment"  # type: ignore[assignment]
    total_cost: float
    """Of running and of starts."""
    congestion_rent: float
    """What loads pay, less what generators and stores earn for energy."""
    generators: list[CommittedGenerator]  # type: ignore[assignment]
    objective: float
    """`total_cost`, and the cost of shed load and of missing reserve."""
    lower_bound: float | None
    """No schedule has a lower objective. Null with several windows, as is `gap`."""
    gap: float | None
    start_cost: float
    make_whole: float
    lost_opportunity_cost: float
    reserve_price: list[float]
    reserve_shortfall_mw: list[float]
    windows: list[WindowResult]
    storage: list[StoreResult]
    payments: Payments
