"""The warnings of an exchange's result."""

from collections.abc import Iterator

from engines.base.results import Notice, first_few
from engines.spot.market_coupling.results import MarketCouplingResult
from engines.spot.market_coupling.schema import MarketCouplingInput

_ROUNDING = 1e-6


def notices(given: MarketCouplingInput, result: MarketCouplingResult) -> Iterator[Notice]:
    if not result.optimal:
        yield Notice(
            code="not_proved_optimal",
            message=f"The search stopped after {result.nodes:,} nodes. The trades keep every rule, "
            f"but another selection of blocks might add up to "
            f"{result.welfare_bound - result.welfare:,.2f} to the welfare: raise max_nodes",
        )
    floor, cap = given.price_floor - _ROUNDING, given.price_cap + _ROUNDING
    findings = {
        "no_price": (
            "In some periods the price is null in zones {}: nothing is traded there, and nothing "
            "bounds the price on both sides",
            [zone.name for zone in result.zones if None in zone.price],
        ),
        "price_beyond_limits": (
            "In zones {}, no price within price_floor and price_cap fits the trades in some period",
            [
                zone.name
                for zone in result.zones
                if any(price is not None and not floor <= price <= cap for price in zone.price)
            ],
        ),
        "paradoxically_rejected": (
            "Blocks {} would gain at these prices, but accepting them would move the prices",
            [block.name for block in result.block_orders if block.paradoxically_rejected],
        ),
    }
    for code, (message, names) in findings.items():
        if names:
            yield Notice(code=code, message=message.format(first_few(sorted(map(repr, names)))))
