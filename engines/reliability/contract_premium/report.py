"""The result, from what the patterns' auctions and scenarios came to."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engines.base.fields import Floats
from engines.base.results import Estimate
from engines.network.lines import buses_of
from engines.reliability.contract_premium.auction import Auction
from engines.reliability.contract_premium.evidence import Evidence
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
from engines.reliability.tails import tail_risk
from engines.reliability.uncertain import Uncertain


def report(
    given: ContractPremiumInput, auctions: Sequence[Auction], tallies: Sequence[Tally]
) -> ContractPremiumResult:
    study = _Totals(given, auctions, tallies)
    first = study.markets[0]
    consumer_place = {consumer.name: index for index, consumer in enumerate(first.consumers)}
    generator_place = {generator.name: index for index, generator in enumerate(first.generators)}
    missed = np.max([found.misses for found in tallies] + [held.misses for held in auctions], 0)
    (supply,) = _around(study.received.sum(), study.evidence.pilots("supply_premium"))
    return ContractPremiumResult(
        seed=given.seed,
        scenarios=tallies[0].count,
        premium_total=study.totals[""]["recovered"][0],
        supply_premium_total=supply.mean,
        supply_premium_estimate=supply,
        pilot_error=supply.standard_error,
        cost_change=study.totals[""]["total_cost_change"][0],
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


def _around(mean: Floats | float, noise: Uncertain) -> list[Estimate]:
    return replace(noise, mean=np.atleast_1d(mean)).estimates()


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
        self.evidence = Evidence(self.markets, auctions, tallies)
        noise = self.evidence.pilots("received", len(given.generators))
        self.premiums_received = _around(self.received.sum(axis=0), noise)
        self.totals: dict[str, dict[str, list[Estimate]]] = {}
        for path in tallies[0].layout:
            group, _, name = path.rpartition("/")
            self.totals.setdefault(group, {})[name] = self.evidence.total(path).estimates()
        paid = np.array([tally.figure("premium").mean for tally in tallies])
        flows = np.hstack([paid, -self.received / np.array(self.hours)[:, None]])
        self.hourly_premium: Floats = np.column_stack([flows, -flows.sum(axis=1)])
        self.premium_variance = np.array([self._premium_variance(i) for i in range(len(tallies))])

    def _premium_variance(self, pattern: int) -> Floats:
        """Of each party's payments in its worst hours, from the premiums and the winners."""
        paid, total = (self.tallies[pattern].figure(name) for name in ("premium", "recovered"))
        sellers = np.zeros(self.received.shape[1])
        sampled = np.concatenate([paid.variance_of_mean, sellers, total.variance_of_mean])
        return sampled + self.evidence.pilot(pattern, "bad_hours").error ** 2

    def group(self, group: str, index: int) -> Any:
        return {name: totals[index] for name, totals in self.totals[group].items()}

    def worlds(self, kind: str, index: int, party: int) -> dict[str, Any]:
        """The fields of one party's outcome in each world."""
        outcomes = {}
        for place, world in enumerate(WORLDS):
            in_force = world == "with_contract"
            premiums = self.hourly_premium[:, party] * in_force
            columns = (t.payments.column(place * self.parties + party) for t in self.tallies)
            strata = [
                (payments + premium, counts)
                for (payments, counts), premium in zip(columns, premiums, strict=True)
            ]
            doubt = self.premium_variance[:, party] if in_force else None
            at_risk, shortfall = tail_risk(strata, np.array(self.hours), doubt)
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
            premium_total=self.premiums_received[index].mean,
            premium_estimate=self.premiums_received[index],
            revenue_change=self.totals[""]["revenue_change"][index],
            **self.worlds("/generators", index, party=len(market.consumers) + index),
        )

    def pattern(self, index: int) -> PatternOutcome:
        market, hours = self.markets[index], self.hours[index]

        def estimates(name: str, span: float) -> list[Estimate]:
            return self.evidence.hourly(index, name).times(span).estimates()

        noise = self.evidence.pilot(index, "supply_premium").times(hours)
        (supply,) = _around(self.received[index].sum(), noise)
        is_shared = market.given.premium_rule == "cost_caused"
        prices = estimates("price", 1)
        buses = buses_of(market.given.lines) or market.grid.buses
        return PatternOutcome(
            name=market.pattern.name,
            hours=hours,
            contracted_mw=float(market.contracted_mw.sum()),
            supply_premium=supply.mean,
            supply_premium_estimate=supply,
            recovered=estimates("recovered", hours)[0],
            shared_premium_per_mw=estimates("shared_premium_per_mw", hours)[0]
            if is_shared
            else None,
            eens_mwh=estimates("with_contract/eens_mwh", hours)[0],
            congested_share=estimates("congested", 1)[0],
            mean_prices=[
                MeanSpotPrice(bus=bus, price=prices[place] if market.has_price[place] else None)
                for bus, place in zip(buses, market.grid.locate(buses), strict=True)
            ],
        )

    def convergence(self) -> list[ConvergencePoint]:
        """Every point has the same pilots. The last is the study's own figure."""
        piloted = np.append(self.evidence.pilots("recovered").error, 0)
        points = []
        for moments in zip(*(tally.trace[:-1] for tally in self.tallies), strict=True):
            totals, errors = over_hours(moments, self.hours)
            premium, eens = map(Estimate.of, totals.tolist(), np.hypot(errors, piloted).tolist())
            points.append((moments[0].count, premium, eens))
        last = self.totals[""]["recovered"][0], self.totals["with_contract"]["eens_mwh"][0]
        return [
            ConvergencePoint(scenarios=count, premium_total=premium, eens_mwh=eens)
            for count, premium, eens in [*points, (self.tallies[0].count, *last)]
        ]
