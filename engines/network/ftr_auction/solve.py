"""Clear the auction, and put its result together."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from engines.base.engine import Cost
from engines.base.fields import Floats
from engines.base.results import Notice, first_few
from engines.network.ftr_auction.clearing import Clearing
from engines.network.ftr_auction.limits import Limits, Some
from engines.network.ftr_auction.results import FtrAuctionResult, RightsBus, RightsLimit
from engines.network.ftr_auction.schema import FtrAuctionInput
from engines.network.ftr_auction.settlement import settle
from engines.network.ftr_auction.trading import Trading
from engines.network.nodal.outages import in_batches


def solve(given: FtrAuctionInput) -> FtrAuctionResult:
    trading = Trading.of(given)
    limits = Limits(given, trading.rights, trading.held_mw)
    traded_mw, reached, shadow = Clearing(limits, trading).run()
    traded_mw[traded_mw < trading.rounding_mw] = 0
    priced, shadow = reached.take(shadow > 0), shadow[shadow > 0]
    price = np.zeros(len(traded_mw))
    for batch in in_batches(np.arange(len(shadow)), len(price)):
        price += shadow[batch] @ limits.uses(priced.take(batch))
    portfolio = trading.portfolio_mw(traded_mw)
    paid, money = settle(given, trading.rights, portfolio), price * traded_mw + 0.0
    found: dict[tuple[float, str], dict[str, Any]] = {
        (sign, right.name): {
            "name": right.name,
            "clearing_price": price[at],
            "awarded_mw" if sign > 0 else "sold_mw": traded_mw[at],
            "payment" if sign > 0 else "revenue": money[at],
            "target_payout": paid and paid.target[at],
            "payout": paid and paid.payout[at],
        }
        for at, (sign, right) in enumerate(zip(trading.sign.tolist(), trading.rights, strict=True))
    }
    target, rent = paid and paid.target.sum(), given.congestion_rent
    ratio = None if paid is None else paid.ratio
    skipped = {limits.names[at] for at in limits.skipped}
    return FtrAuctionResult.model_validate(
        {
            "welfare": (trading.sign * trading.price) @ traded_mw + 0.0,
            "auction_revenue": trading.sign @ money + 0.0,
            "bids": [found[1, right.name] for right in given.bids],
            "held": [found[-1, right.name] for right in given.held],
            "buses": _buses(given, limits, priced, shadow),
            "constraints": _constraints(limits, priced, shadow, portfolio),
            "skipped_outages": [line.name for line in given.lines if line.name in skipped],
            "target_payout": target,
            "payout_ratio": ratio,
            "revenue_surplus": None if rent is None or paid is None else rent - paid.target.sum(),
            "warnings": list(_notices(given, limits, trading, ratio)),
        }
    )


def _buses(given: FtrAuctionInput, limits: Limits, priced: Some, shadow: Floats) -> list[RightsBus]:
    grid, (own, lost) = limits.grid, limits.weights(priced)
    lines = np.append(priced.line, limits.lost[priced.case])
    tolls = np.bincount(lines, np.append(own * shadow, lost * shadow), len(grid.circuits))
    price = -grid.factors(sparse.csr_array(tolls[None] * 1.0))[0]
    price -= (np.bincount(grid.island, price) / np.bincount(grid.island))[grid.island]
    prices = price[grid.locate(given.bus_names)] + 0.0
    return [
        RightsBus(name=n, price=p) for n, p in zip(given.bus_names, prices.tolist(), strict=True)
    ]


def _constraints(
    limits: Limits, priced: Some, shadow: Floats, portfolio: Floats
) -> list[RightsLimit]:
    rows = zip(
        *(each.tolist() for each in (*priced, limits.used_mw(priced, portfolio), shadow)),
        strict=True,
    )
    return [
        RightsLimit(
            line=limits.names[line],
            outage=limits.names[limits.lost[case]] if case else None,
            direction="forward" if way > 0 else "reverse",
            flow_mw=flow_mw,
            shadow_price=price,
        )
        for line, case, way, flow_mw, price in sorted(rows)
    ]


def _notices(
    given: FtrAuctionInput, limits: Limits, trading: Trading, ratio: float | None
) -> Iterator[Notice]:
    near = limits.near(trading.held_mw, -trading.rounding_mw)
    raised = near.line[limits.limit_mw(near) > limits.rated_mw(near) + trading.rounding_mw]
    findings = {
        "limits_raised": (
            "The held rights already pass limits of lines {}, which were raised to their use. "
            "The congestion rent may then fall short of what the rights are owed",
            [limits.names[at] for at in np.unique(raised)],
        ),
        "outages_skipped": (
            "The loss of lines {} would split the network, and is not guarded against",
            [limits.names[at] for at in limits.skipped],
        ),
        "shifts_ignored": (
            "The phase shifts of lines {} were ignored",
            sorted(line.name for line in given.lines if line.shift_degrees),
        ),
    }
    for code, (message, names) in findings.items():
        if names:
            yield Notice(code=code, message=message.format(first_few(list(map(repr, names)), 10)))
    if ratio is not None and ratio < 1:
        message = f"The rent pays only {ratio:.2%} of what the rights are owed"
        yield Notice(code="rent_short", message=message)


def estimate(given: FtrAuctionInput) -> Cost:
    lines, rights = len(given.lines), len(given.bids) + len(given.held)
    losses = (lines if given.contingencies is None else len(given.contingencies)) * (
        given.security == "n-1"
    )
    binding = min(lines, rights) / 3
    seconds = 0.02 + 2e-7 * lines * (rights + losses) + 2e-9 * binding**2 * rights
    return Cost(seconds, 10 + 6 * rights + lines + int(5 * binding * (1 + losses / 50)))
