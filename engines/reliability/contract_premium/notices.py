"""What a reader of a study's result should be warned of."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from engines.base.results import Notice, first_few
from engines.network.grid import Flags
from engines.reliability.contract_premium.auction import Auction, pilot_error
from engines.reliability.contract_premium.evidence import Evidence
from engines.reliability.contract_premium.market import Market, buses_named
from engines.reliability.contract_premium.results import WORLDS
from engines.reliability.contract_premium.tally import FREEDOM_PER_EVENT, Tally

# Events of equal size: it takes about 60 whose sizes vary as losses do. With fewer, an interval
# covers too rarely.
_FEW_EVENTS = 10
_NOTABLE_PILOT_ERROR = 0.002
_LOSSES = ("eens_mwh", "contracted_eens_mwh")
# By their names in a tally, and in the result.
_TOTALS = {"recovered": "premium_total", "total_cost_change": "cost_change"} | {
    f"{world}/{name}": f"{world}.{name}" for name in (*_LOSSES, "total_cost") for world in WORLDS
}
_OF_CONSUMERS = {"premium": "premium_total", "cost_change": "cost_change"} | {
    f"{world}/consumers/{name}": f"{world}.{name}" for name in _LOSSES for world in WORLDS
}


def notices(
    markets: Sequence[Market], auctions: Sequence[Auction], tallies: Sequence[Tally]
) -> list[Notice]:
    evidence = Evidence(markets, auctions, tallies)
    found = [
        *_of_the_market(markets, tallies),
        *_of_the_sample(markets, auctions, tallies),
        *_of_few_events(markets, evidence),
        *_of_the_target(markets[0], tallies[0].count, evidence),
        *_of_the_pilot(auctions),
    ]
    rounded = [warning for auction in auctions for warning in auction.warnings]
    return [Notice(code=code, message=message) for code, message in found] + rounded[:1]


def _of_the_market(
    markets: Sequence[Market], tallies: Sequence[Tally]
) -> Iterator[tuple[str, str]]:
    given = markets[0].given
    if not given.lines and len(buses_named(given)) > 1:
        yield "single_bus", "There are no lines, so the buses named were treated as one."
    if unpriced := [market for market in markets if not market.has_price.all()]:
        yield "no_price", f"Buses in an island with no load have no price, in {_named(unpriced)}."
    if uninsured := [market for market in markets if not market.contracted_mw.any()]:
        yield "no_contracted_load", f"No load is contracted in {_named(uninsured)}: no premium."
    if refunded := [
        market
        for market, tally in zip(markets, tallies, strict=True)
        if tally.figure("recovered").mean[0] < -1e-6
    ]:
        yield (
            "negative_premium",
            f"The contract saves the operator money in {_named(refunded)}, which it pays back.",
        )


def _of_the_sample(
    markets: Sequence[Market], auctions: Sequence[Auction], tallies: Sequence[Tally]
) -> Iterator[tuple[str, str]]:
    incidents = sum((Counter(tally.incidents) for tally in tallies), Counter[str]())
    if priced_out := incidents["priced_out"] + sum(auction.priced_out for auction in auctions):
        yield (
            "offer_above_price_cap",
            f"In {priced_out:,} spot markets, load was shed at the `price_cap` of "
            f"{markets[0].given.price_cap:,.12g} that dearer offers could have served. The cap set "
            "prices there, and premiums rest on them. Raise `price_cap` unless that is meant.",
        )
    if neutral := incidents["neutral_shifters"]:
        yield (
            "phase_shifters_neutral",
            f"In {neutral:,} scenarios the phase shifters overloaded the damaged network whatever "
            "was shed, so they were set to 0 there.",
        )
    if blurred := incidents["blurred"]:
        yield (
            "bids_blurred",
            f"In {blurred:,} scenarios a price was over a million times the typical bid, so bids "
            "may have been taken as tied and run out of merit order. Lower `price_cap`.",
        )


def _of_few_events(markets: Sequence[Market], evidence: Evidence) -> Iterator[tuple[str, str]]:
    first = markets[0]
    loaded = np.any([market.load_mw > 0 for market in markets], axis=0)
    contracted = np.any([market.contracted_mw > 0 for market in markets], axis=0)

    def doubtful(name: str) -> Flags:
        figure = evidence.total(name)
        few = figure.degrees_of_freedom < FREEDOM_PER_EVENT * _FEW_EVENTS
        few &= figure.error > 1e-9 * np.maximum(np.abs(figure.mean), 1)
        if not (name.endswith("eens_mwh") and first.given.can_fail):
            return few
        exposed = contracted if "contracted" in name else loaded
        unseen = (figure.mean == 0) & (exposed if "consumers" in name else exposed.any())
        return np.asarray(few | unseen)

    totals = [f"`{field}`" for name, field in _TOTALS.items() if doubtful(name).any()]
    doubt = "rest on few scenarios or none, so their intervals may be too narrow"
    if totals:
        yield (
            "few_loss_events",
            f"These totals {doubt}: {', '.join(totals)}. Draw more `scenarios`.",
        )
    names = np.array([repr(consumer.name) for consumer in first.consumers])
    if parts := [
        f"`{field}` of {first_few(names[few].tolist(), 3)}"
        for name, field in _OF_CONSUMERS.items()
        if (few := doubtful(name)).any()
    ]:
        yield (
            "few_events_by_consumer",
            f"These consumers' figures {doubt}: {'; '.join(parts)}. Draw more `scenarios`.",
        )


def _of_the_target(market: Market, drawn: int, evidence: Evidence) -> Iterator[tuple[str, str]]:
    target = market.given.target_relative_error
    error, from_pilots = evidence.relative_errors()
    if target and error > target:
        short = "pilot_scenarios" if from_pilots >= target else "scenarios"
        yield (
            "target_not_reached",
            f"After {drawn:,} scenarios a premium's relative error is still {error:.3g}, above the "
            f"target of {target:g}. Raise `{short}`.",
        )


def _of_the_pilot(auctions: Sequence[Auction]) -> Iterator[tuple[str, str]]:
    error, total = pilot_error(auctions), sum(auction.award.premium.sum() for auction in auctions)
    if error > _NOTABLE_PILOT_ERROR * total > 0:
        yield (
            "pilot_error",
            "The generators' bids rest on a pilot sample, which leaves their premiums uncertain "
            f"by {error:,.0f} ({error / total:.1%}, one standard error). The intervals include "
            "it, and only more `pilot_scenarios` will shrink it.",
        )


def _named(markets: Sequence[Market]) -> str:
    names = ", ".join(repr(market.pattern.name) for market in markets)
    return f"pattern{'s' * (len(markets) > 1)} {names}"
