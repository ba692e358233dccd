"""How the lists of an exchange's input must fit together."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from engines.base.fields import Location, suggest

if TYPE_CHECKING:
    from engines.spot.market_coupling.schema import MarketCouplingInput

Fault = tuple[Location, str]

_MOST_CELLS = 200_000
_MOST_FACTORS = 5_000_000


def faults(given: "MarketCouplingInput") -> Iterator[Fault]:
    if given.price_floor > given.price_cap:
        yield ("price_floor",), f"Give at most price_cap, which is {given.price_cap:g}"
        return
    if given.periods > (most := _MOST_CELLS // (len(given.zones) + len(given.links))):
        yield ("periods",), f"Give at most {most:,} periods for so many zones and links"
    factors = sum(len(c.ptdf) * (1 if c.period else given.periods) for c in given.flow_constraints)
    if factors > _MOST_FACTORS:
        yield ("flow_constraints",), f"Give at most {_MOST_FACTORS:,} factors over all periods"
    yield from _of_zones(given)
    yield from _of_prices_and_periods(given)
    yield from _of_volumes(given)
    yield from _of_families(given)


def _of_zones(given: "MarketCouplingInput") -> Iterator[Fault]:
    zones: dict[str, int] = {}
    for at, zone in enumerate(given.zones):
        if zones.setdefault(zone, at) != at:
            yield ("zones", at), f"Item {zones[zone]} is already named {zone!r}: remove one"

    def unknown(zone: str) -> str:
        return f"There is no zone {zone!r}. {suggest(zone, zones, 'zones')}"

    places = (
        ("orders", "zone"),
        ("block_orders", "zone"),
        ("links", "from_zone"),
        ("links", "to_zone"),
    )
    for kind, field in places:
        for at, item in enumerate(getattr(given, kind)):
            if getattr(item, field) not in zones:
                yield (kind, at, field), unknown(getattr(item, field))
    for at, link in enumerate(given.links):
        if link.from_zone == link.to_zone:
            yield ("links", at, "to_zone"), f"Both ends are in {link.to_zone!r}: give two zones"
    for at, constraint in enumerate(given.flow_constraints):
        strangers = (zone for zone in constraint.ptdf if zone not in zones)
        yield from ((("flow_constraints", at, "ptdf", zone), unknown(zone)) for zone in strangers)


def _of_prices_and_periods(given: "MarketCouplingInput") -> Iterator[Fault]:
    floor, cap = given.price_floor, given.price_cap
    for kind in ("orders", "block_orders"):
        for at, order in enumerate(getattr(given, kind)):
            if not floor <= order.price <= cap:
                reason = f"Give {floor:g} to {cap:g}, or widen price_floor and price_cap"
                yield (kind, at, "price"), reason
    for kind in ("orders", "block_volumes", "flow_constraints"):
        for at, item in enumerate(getattr(given, kind)):
            if (item.period or 1) > given.periods:
                yield (kind, at, "period"), f"Give at most `periods`, which is {given.periods:,}"


def _of_volumes(given: "MarketCouplingInput") -> Iterator[Fault]:
    total_mw = dict.fromkeys((block.name for block in given.block_orders), 0.0)
    first: dict[tuple[str, int], int] = {}
    for at, volume in enumerate(given.block_volumes):
        if volume.block not in total_mw:
            advice = suggest(volume.block, total_mw, "blocks")
            yield ("block_volumes", at, "block"), f"There is no block {volume.block!r}. {advice}"
            continue
        total_mw[volume.block] += volume.mw
        if (earlier := first.setdefault((volume.block, volume.period), at)) != at:
            reason = f"Item {earlier} already gives {volume.block!r} a volume in this period"
            yield ("block_volumes", at, "period"), reason
    for at, block in enumerate(given.block_orders):
        if not total_mw[block.name]:
            yield (
                ("block_orders", at),
                f"{block.name!r} has no volume: give it one in block_volumes",
            )


def _of_families(given: "MarketCouplingInput") -> Iterator[Fault]:
    parents = {block.name: block.parent for block in given.block_orders}
    walked: set[str | None] = set()
    for at, block in enumerate(given.block_orders):
        if block.parent is not None and block.parent not in parents:
            advice = suggest(block.parent, parents, "blocks")
            yield ("block_orders", at, "parent"), f"There is no block {block.parent!r}. {advice}"
        line: set[str | None] = set()
        name: str | None = block.name
        while name in parents and name not in walked and name not in line:
            line.add(name)
            name = parents[str(name)]
        walked |= line
        if name in line:
            yield ("block_orders", at, "parent"), f"{name!r} is its own ancestor: break the circle"
