"""What a reader of a study's result should be warned of."""

from collections.abc import Iterator, Sequence

from engines.base.results import Notice
from engines.reliability.contract_premium.auction import Auction, pilot_error
from engines.reliability.contract_premium.market import Market, buses_named
from engines.reliability.contract_premium.tally import Tally, relative_error

# With fewer events than this, a normal interval covers too rarely.
_FEW_EVENTS = 30
_NOTABLE_PILOT_ERROR = 0.002


def notices(
    markets: Sequence[Market], auctions: Sequence[Auction], tallies: Sequence[Tally]
) -> list[Notice]:
    found = [
        *_of_the_market(markets, tallies),
        *_of_the_sample(markets, tallies),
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
    markets: Sequence[Market], tallies: Sequence[Tally]
) -> Iterator[tuple[str, str]]:
    given = markets[0].given

    def events(name: str) -> int:
        return round(sum(tally.figure(name).mean[0] * tally.count for tally in tallies))

    if neutral := events("neutral_shifters"):
        yield (
            "phase_shifters_neutral",
            f"In {neutral:,} scenarios the phase shifters overloaded the damaged network whatever "
            "was shed, so they were set to 0 there.",
        )
    if blurred := events("blurred"):
        yield (
            "bids_blurred",
            f"In {blurred:,} scenarios a price was over a million times the typical bid, so bids "
            "may have been taken as tied and run out of merit order. Lower `price_cap`.",
        )
    if given.is_random and (shedding := events("shedding")) < _FEW_EVENTS:
        yield (
            "few_loss_events",
            f"Only {shedding} scenarios shed load, so unserved energy and compensation may be less "
            "certain than their standard errors say. Draw more `scenarios`.",
        )
    error = relative_error(tallies, [market.pattern.hours for market in markets])
    if given.target_relative_error and error > given.target_relative_error:
        yield (
            "target_not_reached",
            f"After {tallies[0].count:,} scenarios a premium's relative error is still "
            f"{error:.3g}, above the target of {given.target_relative_error:g}. Raise `scenarios`.",
        )


def _of_the_pilot(auctions: Sequence[Auction]) -> Iterator[tuple[str, str]]:
    error, total = pilot_error(auctions), sum(auction.award.premium.sum() for auction in auctions)
    if error > _NOTABLE_PILOT_ERROR * total > 0:
        yield (
            "pilot_error",
            "The generators' bids rest on a pilot sample, which leaves their premiums uncertain "
            f"by up to {error:,.0f} ({error / total:.1%}, one standard error). Consumers' "
            "premiums and costs move with them, and no interval here includes it. "
            "Raise `pilot_scenarios`.",
        )


def _named(markets: Sequence[Market]) -> str:
    names = ", ".join(repr(market.pattern.name) for market in markets)
    return f"pattern{'s' * (len(markets) > 1)} {names}"
