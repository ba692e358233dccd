"""The result, from what the patterns' auctions and scenarios came to."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from engines.base.fields import Floats
from engines.base.results import Estimate
from engines.network.lines import buses_of
from engines.reliability.contract_premium.auction import Auction, pilot_error
from engines.reliability.contract_premium.market import markets
from engines.reliability.contract_premium.notices import notices
from engines.reliability.contract_premium.results import (
    WORLDS,
    AvailabilityOutcome,
    ConsumerPremium,
    ContractPremiumResult,
    ConvergencePoint,
    DispatchResiduals,
    GeneratorContract,
    MeanSpotPrice,
    PatternOutcome,
)
from engines.reliability.contract_premium.schema import ContractPremiumInput
from engines.reliability.contract_premium.tally import Tally, over_hours
from engines.reliability.ranked import RankedMoments
from engines.reliability.tails import tail_risk


def report(
    given: ContractPremiumInput, auctions: Sequence[Auction], tallies: Sequence[Tally]
) -> ContractPremiumResult:
    study = _Totals(given, auctions, tallies)
    first = study.markets[0]
    consumer_place = {consumer.name: index for index, consumer in enumerate(first.consumers)}
    generator_place = {generator.name: index for index, generator in enumerate(first.generators)}
    missed = np.max([found.misses for found in tallies] + [held.misses for held in auctions], 0)
    return ContractPremiumResult(
        seed=given.seed,
        scenarios=tallies[0].count,
        premium_total=study.totals[""]["recovered"][0],
        supply_premium_total=float(study.received.sum()),
        pilot_error=pilot_error(auctions),
        **study.worlds("", 0, party=study.parties - 1),
        consumers=[study.consumer(consumer_place[item.name]) for item in given.consumers],
        generators=[study.generator(generator_place[item.name]) for item in given.generators],
        patterns=[study.pattern(index) for index in study.as_listed],
        availability_gains=[
            AvailabilityOutcome(
                gain=gain, **{world: study.group(f"{index}/{world}", 0) for world in WORLDS}
            )
            for index, gain in enumerate(given.availability_gains or [])
        ],
        convergence=study.convergence(),
        residuals=DispatchResiduals(bus_balance=missed[0], limits=missed[1], flow_law=missed[2]),
        solver_disagreement=np.max([tally.disagreement for tally in tallies]),
        warnings=notices(study.markets, auctions, tallies),
    )


def _estimates(patterns: Sequence[RankedMoments], hours: Sequence[float]) -> list[Estimate]:
    totals, errors = over_hours(patterns, hours)
    return list(map(Estimate.of, totals.tolist(), errors.tolist()))


class _Totals:
    """Indices here follow the order of names, not the caller's."""

    def __init__(
        self, given: ContractPremiumInput, auctions: Sequence[Auction], tallies: Sequence[Tally]
    ) -> None:
        self.markets, self.auctions, self.tallies = markets(given), auctions, tallies
        self.hours = [market.pattern.hours for market in self.markets]
        self.as_listed = np.argsort([market.position for market in self.markets]).tolist()
        self.received = np.array([auction.award.premium for auction in auctions])
        self.parties = len(given.consumers) + len(given.generators) + 1
        self.totals: dict[str, dict[str, list[Estimate]]] = {}
        for path in tallies[0].layout:
            group, _, name = path.rpartition("/")
            moments = [tally.figure(path) for tally in tallies]
            self.totals.setdefault(group, {})[name] = _estimates(moments, self.hours)
        paid = np.array([tally.figure("premium").mean for tally in tallies])
        flows = np.hstack([paid, -self.received / np.array(self.hours)[:, None]])
        self.hourly_premium: Floats = np.column_stack([flows, -flows.sum(axis=1)])

    def group(self, group: str, index: int) -> Any:
        return {name: totals[index] for name, totals in self.totals[group].items()}

    def worlds(self, kind: str, index: int, party: int) -> dict[str, Any]:
        """The fields of one party's outcome in each world."""
        outcomes = {}
        for place, world in enumerate(WORLDS):
            premiums = self.hourly_premium[:, party] * (world == "with_contract")
            columns = (t.payments.column(place * self.parties + party) for t in self.tallies)
            strata = [
                (payments + premium, counts)
                for (payments, counts), premium in zip(columns, premiums, strict=True)
            ]
            at_risk, shortfall = tail_risk(strata, np.array(self.hours))
            risk = {"value_at_risk": at_risk, "expected_shortfall": shortfall}
            outcomes[world] = self.group(world + kind, index) | risk
        return outcomes

    def consumer(self, index: int) -> ConsumerPremium:
        return ConsumerPremium(
            name=self.markets[0].consumers[index].name,
            premium_per_mw=self.totals[""]["premium_per_mw"][index],
            premium_total=self.totals[""]["premium"][index],
            cost_change=self.totals[""]["cost_change"][index],
            **self.worlds("/consumers", index, party=index),
        )

    def generator(self, index: int) -> GeneratorContract:
        market = self.markets[0]
        bids = [self.auctions[pattern].offers[index] for pattern in self.as_listed]
        return GeneratorContract(
            name=market.generators[index].name,
            bids=bids,
            won_mw=[bid.won_mw for bid in bids],
            premium_total=float(self.received[:, index].sum()),
            **self.worlds("/generators", index, party=len(market.consumers) + index),
        )

    def pattern(self, index: int) -> PatternOutcome:
        market, tally, hours = self.markets[index], self.tallies[index], self.hours[index]
        prices = _estimates([tally.figure("price")], [1])
        buses = buses_of(market.given.lines) or market.grid.buses
        return PatternOutcome(
            name=market.pattern.name,
            hours=hours,
            contracted_mw=float(market.contracted_mw.sum()),
            supply_premium=float(self.received[index].sum()),
            recovered=_estimates([tally.figure("recovered")], [hours])[0],
            eens_mwh=_estimates([tally.figure("with_contract/eens_mwh")], [hours])[0],
            congested_share=_estimates([tally.figure("congested")], [1])[0],
            mean_prices=[
                MeanSpotPrice(bus=bus, price=prices[place] if market.has_price[place] else None)
                for bus, place in zip(buses, market.grid.locate(buses), strict=True)
            ],
        )

    def convergence(self) -> list[ConvergencePoint]:
        points = []
        for moments in zip(*(tally.trace for tally in self.tallies), strict=True):
            premium, eens = _estimates(moments, self.hours)
            points.append(
                ConvergencePoint(scenarios=moments[0].count, premium_total=premium, eens_mwh=eens)
            )
        return points
