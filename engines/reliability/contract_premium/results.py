"""The result of a contract run. Money and energy are totals over all the patterns' hours.

A field that defaults to null is null in a result stored by version 1.
"""

from typing import Literal

from engines.base.results import EngineResult, Estimate, ResultModel
from engines.reliability.premium_bids.pricing import PremiumBlock

WORLDS = ("with_contract", "without_contract")


class HourlyRisk(ResultModel):
    """A party's net payment in one hour, premiums spread evenly. Income is negative."""

    value_at_risk: Estimate
    """The net payment that is exceeded in 5% of hours."""
    expected_shortfall: Estimate
    """The mean net payment in the worst 5% of hours."""


class ConsumerOutcome(HourlyRisk):
    """How a consumer fares in one world: with the contract, or without it."""

    total_cost: Estimate
    """Bills + interruption cost − compensation + premium."""
    bills: Estimate
    interruption_cost: Estimate
    compensation: Estimate
    eens_mwh: Estimate
    """Expected energy not supplied."""
    contracted_eens_mwh: Estimate
    """The part of it that is shed from within the contracted load."""


class GeneratorOutcome(HourlyRisk):
    """How a generator fares in one world: with the contract, or without it."""

    revenue: Estimate
    """Energy and reserve payments − outage charges + premium."""
    energy_mwh: Estimate


class SystemOutcome(ResultModel):
    """What the network's reliability comes to in one world."""

    eens_mwh: Estimate
    """Expected energy not supplied."""
    contracted_eens_mwh: Estimate
    """The part of it that is shed from within the contracted loads."""
    operator_revenue: Estimate
    """All that the operator receives, less all that it pays."""


class WorldTotals(SystemOutcome, HourlyRisk):
    """One world's totals. The hourly risk is the operator's."""

    total_cost: Estimate
    """The total cost of all consumers."""
    generator_revenue: Estimate
    """The revenue of all generators."""


class ConsumerPremium(ResultModel):
    """What the contract costs a consumer, and what it changes."""

    name: str
    premium_per_mw: Estimate
    """The premium for a MW that is contracted in every pattern."""
    premium_total: Estimate
    """Each pattern's premium per MW times its contracted load, summed."""
    cost_change: Estimate
    """Total cost with the contract less that without, on the same scenarios."""
    with_contract: ConsumerOutcome
    without_contract: ConsumerOutcome


class PremiumOffer(ResultModel):
    """A generator's bid in one pattern's premium auction, and what it won."""

    pattern: str
    gain_per_mw: float
    """What a MW is expected to earn above the strike price in the spot market."""
    blocks: list[PremiumBlock]
    block_won_mw: list[float]
    """The MW accepted of each block."""
    won_mw: float
    premium: float
    """The accepted MW at their marginal prices, and `make_whole`."""
    make_whole: float | None = None
    """What is added where part of a first block costs the seller more than it is paid."""
    gain_standard_error: float | None = None
    """The standard error of `gain_per_mw`, which comes from a pilot sample of spot prices."""
    won_standard_error_mw: float | None = None
    """The standard error that the pilot sample leaves in `won_mw`."""
    premium_standard_error: float | None = None
    """The standard error that the pilot sample leaves in `premium`."""


class GeneratorContract(ResultModel):
    """A generator's contracts, and what they change."""

    name: str
    bids: list[PremiumOffer]
    """One for each pattern."""
    won_mw: list[float]
    """The MW won in each pattern."""
    premium_total: float
    premium_estimate: Estimate | None = None
    """`premium_total`, with the error that the pilot sample leaves in it."""
    revenue_change: Estimate | None = None
    """Revenue with the contract less that without, on the same scenarios."""
    with_contract: GeneratorOutcome
    without_contract: GeneratorOutcome


class MeanSpotPrice(ResultModel):
    """A bus's mean spot price in one pattern."""

    bus: str
    price: Estimate | None
    """Null in an island with no load."""


class PatternOutcome(ResultModel):
    """One load pattern."""

    name: str
    hours: float
    contracted_mw: float
    supply_premium: float
    supply_premium_estimate: Estimate | None = None
    """`supply_premium`, with the error that the pilot sample leaves in it."""
    recovered: Estimate
    """What the operator recovers from consumers' premiums. It may be negative."""
    shared_premium_per_mw: Estimate | None = None
    """Under `cost_caused`, what every contracted MW pays on top of its consumer's own gain."""
    eens_mwh: Estimate
    congested_share: Estimate
    """The share of scenarios whose spot market fills a line."""
    mean_prices: list[MeanSpotPrice]


class AvailabilityOutcome(ResultModel):
    """The figures with more reliable circuits, on the same draws and with the same premiums."""

    gain: float
    """The share by which each circuit's unavailability is cut."""
    with_contract: SystemOutcome
    without_contract: SystemOutcome


class ConvergencePoint(ResultModel):
    """The figures from only this many of the scenarios in each pattern."""

    scenarios: int
    premium_total: Estimate
    eens_mwh: Estimate


class DispatchResiduals(ResultModel):
    """The worst misses in any dispatch of the run, as shares of its largest load or flow."""

    bus_balance: float
    limits: float
    flow_law: float


class ContractPremiumResult(EngineResult):
    """The premiums at which the operator breaks even, and both worlds compared."""

    engine: Literal["contract_premium"] = "contract_premium"
    seed: int
    scenarios: int
    """How many scenarios were drawn in each pattern."""
    premium_total: Estimate
    """What all consumers pay in premiums."""
    supply_premium_total: float
    """What all generators are paid in premiums."""
    supply_premium_estimate: Estimate | None = None
    """`supply_premium_total`, with the error that the pilot sample leaves in it."""
    pilot_error: float | None = None
    """The standard error of `supply_premium_estimate`. The estimates include the pilot's error,
    except in a result stored by version 1, where this is a bound on what they leave out."""
    cost_change: Estimate | None = None
    """The consumers' total cost with the contract less that without, on the same scenarios."""
    with_contract: WorldTotals
    without_contract: WorldTotals
    consumers: list[ConsumerPremium]
    generators: list[GeneratorContract]
    patterns: list[PatternOutcome]
    availability_gains: list[AvailabilityOutcome]
    convergence: list[ConvergencePoint]
    residuals: DispatchResiduals
    solver_disagreement: float | None = None
    """The worst relative gap in cost or price, in the few scenarios that HiGHS solved again."""
