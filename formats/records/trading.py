"""The words of order books and of auctions of rights.

They would mislead in other tables, where a "Block" is no name and a "Type" is a fuel. So each
set of headers holds only for the items that have its telltale field.
"""

from collections.abc import Collection

_PERIOD = "hour, hour ending, he, delivery hour, delivery period, trading period, interval, mtu"
_SIDED = {
    "zone": "area, bidding zone, bidding area, price area, market area, region, country",
    "side": "buy/sell, sell/buy, b/s, bid/ask, bid/offer, direction, purpose",
    "price": "limit price, price limit",
}
_HEADERS = {
    "side": _SIDED | {"name": "order, bid id", "period": _PERIOD, "mw": "qty, power"},
    "min_ratio": {
        "name": "block, block order, order, bid id",
        "min_ratio": "mar, minimum ratio, min acceptance ratio, minimum acceptance ratio",
        "parent": "parent block, linked to, linked block",
        "group": "exclusive group, exclusive",
    },
    "block": {"block": "name, id, block order, order", "period": _PERIOD, "mw": "qty, power"},
    "from_zone": {
        "name": "link, border, interconnector",
        "from_zone": "from, from area, out area",
        "to_zone": "to, to area, in area",
        "capacity_mw": "ntc, atc, forward, forward capacity",
        "reverse_capacity_mw": "reverse, backward, backward capacity, reverse ntc, reverse atc",
    },
    "margin_mw": {
        "name": "constraint, cnec, cne, critical branch",
        "margin_mw": "ram, remaining available margin",
        "period": _PERIOD,
    },
    "sink": {
        "name": "right, ftr, crr, bid id",
        "source": "from, from bus, source bus, source node, injection",
        "sink": "to, to bus, sink bus, sink node, withdrawal",
        "mw": "qty, bid mw",
        "kind": "type, hedge, hedge type",
        "offer_price": "offer, ask, ask price, reserve price",
    },
}
# The fields that take one of a few words, and each spelling of those.
CHOICES = {
    "side": {
        **dict.fromkeys(["buy", "b", "bid", "purchase", "demand"], "buy"),
        **dict.fromkeys(["sell", "s", "offer", "ask", "sale", "supply"], "sell"),
    },
    "kind": {
        **dict.fromkeys(["obligation", "obl"], "obligation"),
        **dict.fromkeys(["option", "opt"], "option"),
    },
}


def trading_headers(fields: Collection[str]) -> list[tuple[str, str]]:
    """Each header and its field, for an item with these fields."""
    return [
        (header, field)
        for telltale, by_field in _HEADERS.items()
        if telltale in fields
        for field, headers in by_field.items()
        if field in fields
        for header in headers.split(", ")
    ]


def trading_unit(field: str, fields: Collection[str]) -> str | None:
    """A right is priced for its whole term, where all else is priced by the MWh."""
    return "¤/mw" if "sink" in fields and field.endswith("price") else None
