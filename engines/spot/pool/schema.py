"""The input and result of the pool."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Discriminator, Field, Tag, model_validator

from engines.base.fields import (
    InputModel,
    Name,
    NonNegative,
    NonNegativeSeries,
    NonNegativeVarying,
    Number,
    Positive,
    Share,
    UniqueNames,
    Varying,
    refuse,
    refuse_all,
    require_length,
)
from engines.base.results import EngineResult, ResultModel, left_out_of_summary
from engines.base.timeline import TimelineInput

Design = Literal[
    "single_buyer", "pay_as_bid", "pool", "base_load_sharing", "demand_sharing", "pool_hybrid"
]
DESIGNS: tuple[Design, ...] = get_args(Design)

_MOST_PERIODS = 600_000
_MOST_GENERATOR_PERIODS = {"full": 4_000_000, "summary": 20_000_000}

_Lolp = Annotated[
    Annotated[Share, Tag("<number>")] | Annotated[Literal["computed"], Tag("<word>")],
    Discriminator(lambda value: "<word>" if isinstance(value, str) else "<number>"),
]


class PoolGenerator(InputModel):
    """A generator and its bid."""

    name: Name
    """Unique among the generators."""
    capacity_mw: NonNegativeVarying
    """The capacity offered: a number, or one value per period."""
    price: Varying
    """The bid per MWh: a number, or one value per period."""
    capacity_price_per_mw_month: Number = 0.0
    """The price of capacity, in the designs that pay for it."""
    efficiency: Share | None = None
    """Its efficiency, from 0 to 1. `pool_hybrid` needs it, and scales capacity payments by it."""
    forced_outage_rate: Share | None = None
    """The probability of being out. A computed `lolp` needs it."""
    cost: Number | None = None
    """The cost of output per MWh. With it the result gives a profit."""
    company: Name | None = None
    """The owner, for market power. Without it, a company of the generator's own name."""


class PoolSettings(TimelineInput):
    """The rules of the market, whether its fleet is a list or part of a system."""

    designs: Annotated[list[Design], Field(min_length=1, max_length=len(DESIGNS))] | None = None
    """The designs to settle. By default, all that the input has data for."""
    lolp: _Lolp = 0.0
    """The loss-of-load probability, or "computed" for each period from the outage table."""
    voll: NonNegative = 10_000.0
    """The value of lost load, per MWh."""
    reference_share: Share = 0.8
    """The share of the day's peak above which `demand_sharing` and `pool_hybrid` share output."""
    hours_per_month: Positive = 720.0
    """Turns the monthly capacity price into an hourly one."""
    tie_break: Literal["pro_rata", "listed_order"] = "pro_rata"
    """Whether equal bids share by remaining capacity, or run in the order listed."""


class PoolInput(PoolSettings):
    """One fleet and one load, to be settled under several market designs."""

    generators: Annotated[list[PoolGenerator], Field(min_length=1, max_length=10_000), UniqueNames]
    """The fleet."""
    demand_mw: NonNegativeSeries
    """The load of each period."""

    @property
    def periods(self) -> int:
        return len(self.demand_mw)

    @property
    def chosen_designs(self) -> list[Design]:
        has_efficiency = all(generator.efficiency is not None for generator in self.generators)
        return self.designs or [name for name in DESIGNS if has_efficiency or name != "pool_hybrid"]

    @model_validator(mode="after")
    def _series_fit(self) -> Self:
        most = min(_MOST_PERIODS, _MOST_GENERATOR_PERIODS[self.detail] // len(self.generators))
        if self.periods > most:
            advice = ', or set detail to "summary"' if self.detail == "full" else ""
            refuse(("demand_mw",), f"Give at most {most:,} periods for this fleet{advice}")
        self.require_span(self.periods)
        require_length(
            (
                (("generators", index, field), getattr(generator, field))
                for index, generator in enumerate(self.generators)
                for field in ("capacity_mw", "price")
            ),
            self.periods,
            "period",
        )
        return self

    @model_validator(mode="after")
    def _choices_have_their_data(self) -> Self:
        designs = self.designs or []
        refuse_all(
            (("designs", index), f"{name} is already listed: name each design once")
            for index, name in enumerate(designs)
            if name in designs[:index]
        )
        needs = {}
        if "pool_hybrid" in designs:
            needs["efficiency"] = "pool_hybrid needs it. Give 0 to 1, or leave that design out"
        if self.lolp == "computed":
            needs["forced_outage_rate"] = "a computed lolp needs it. Give 0 to 1, or a fixed lolp"
        refuse_all(
            (("generators", index, field), f"This field is required: {reason}")
            for index, generator in enumerate(self.generators)
            for field, reason in needs.items()
            if getattr(generator, field) is None
        )
        return self


class PoolGeneratorResult(ResultModel):
    """What one generator makes and earns under one design."""

    name: str
    energy_mwh: float
    energy_payment: float
    capacity_payment: float
    revenue: float
    profit: float | None
    """Revenue less the cost of output; null for a generator without a `cost`."""
    participation: float
    """The share of periods with output."""
    dispatch_mw: list[float] | None = left_out_of_summary()
    revenue_by_period: list[float] | None = left_out_of_summary()


class PoolDesignResult(ResultModel):
    """The settlement under one design."""

    name: Design
    total_revenue: float
    average_price: float | None
    """Total revenue per MWh served."""
    change_from_pool_pct: float | None
    """How much more than the `pool` design this one pays, in per cent."""
    smp: list[float | None]
    """The system marginal price of the whole demand; null at zero demand."""
    purchase_price: list[float | None]
    """smp × (1 − lolp) + voll × lolp."""
    revenue: list[float]
    demand_payment: list[float | None]
    """Each day's revenue, spread over its periods in proportion to load."""
    unserved_mw: list[float]
    generators: list[PoolGeneratorResult]


class PoolCompanyResult(ResultModel):
    """How far the market depends on one company."""

    name: str
    capacity_share: float | None
    """Its share of the capacity offered over all periods."""
    residual_supply_index: float | None
    """Everyone else's capacity divided by demand, in the period where that is lowest."""
    pivotal_periods: int
    """In how many periods everyone else's capacity is short of demand."""
    residual_supply_index_by_period: list[float | None] | None = left_out_of_summary()


class PoolMarketPower(ResultModel):
    """Concentration of capacity. It is the same under every design."""

    hhi: float | None
    """The Herfindahl-Hirschman index of the companies' capacity shares, up to 10,000."""
    companies: list[PoolCompanyResult]


class PoolResult(EngineResult):
    """The same fleet and load, settled under each design."""

    engine: Literal["pool"] = "pool"
    designs: list[PoolDesignResult]
    lolp: list[float]
    """The loss-of-load probability of each period."""
    market_power: PoolMarketPower
