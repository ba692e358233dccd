"""What a participant would recompute from the input and the result, with no solver."""

from collections import Counter

import numpy as np

from engines.base.fields import Floats, by_period
from engines.base.results import Check
from engines.network.grid import Flags
from engines.spot.market_coupling.results import MarketCouplingResult
from engines.spot.market_coupling.schema import MarketCouplingInput

# So small a share of the volume, or of the dearest price, is rounding.
_NEAR = 1e-7
_GAIN = 1e-6


def check(given: MarketCouplingInput, result: MarketCouplingResult) -> list[Check]:
    if result.orders is None:
        return result.checks
    audit = _Audit(given, result)
    short = result.welfare_bound - result.welfare
    return [
        *audit.orders(),
        *audit.blocks(),
        *audit.network(),
        audit.ranges(),
        audit.money(),
        Check.of("bound", [min(short, 0), short * result.optimal], result.welfare),
    ]


class _Audit:
    """Tables are zones × periods. A null price is NaN, and tells nothing."""

    def __init__(self, given: MarketCouplingInput, result: MarketCouplingResult) -> None:
        self.given, self.result = given, result
        self.zone = zone = {name: at for at, name in enumerate(given.zones)}
        self.price, self.sold_mw, self.bought_mw = (
            np.array([getattr(each, field) for each in result.zones], float)
            for field in ("price", "sold_mw", "bought_mw")
        )
        self.near_mw = _NEAR * max(1, self.sold_mw.max())
        self.dearest = max(1, np.abs(np.nan_to_num(self.price)).max())
        # A row for each order and then for each block's volume.
        self.place = place = {block.name: at for at, block in enumerate(given.block_orders)}
        self.block = np.array([place[each.block] for each in given.block_volumes], np.intp)
        rows = [(zone[o.zone], o.period - 1, o.side == "sell", o.price, o.mw) for o in given.orders]
        for each, at in zip(given.block_volumes, self.block.tolist(), strict=True):
            block = given.block_orders[at]
            rows.append(
                (zone[block.zone], each.period - 1, block.side == "sell", block.price, each.mw)
            )
        where, period, sells, self.limit, self.offered_mw = np.array(rows, float).reshape(-1, 5).T
        self.cell, self.sign = (where.astype(np.intp), period.astype(np.intp)), 2 * sells - 1
        self.gain = self.sign * (self.price[self.cell] - self.limit)
        self.steps, self.legs = slice(len(given.orders)), slice(len(given.orders), None)
        self.ratio = np.array([block.ratio for block in result.block_orders])
        accepted_mw = [order.accepted_mw for order in result.orders or ()]
        self.mw = np.append(accepted_mw, self.ratio[self.block] * self.offered_mw[self.legs])
        self.surplus = np.nan_to_num(self.gain) * self.mw * given.period_hours

    def orders(self) -> list[Check]:
        gain, mw, offered_mw = (each[self.steps] for each in (self.gain, self.mw, self.offered_mw))
        left_out = np.where(gain > _NEAR * self.dearest, offered_mw - mw, 0)
        wronged = np.where(gain >= -_NEAR * self.dearest, mw - np.clip(mw, 0, offered_mw), mw)
        terms = [each[self.steps] for each in (*self.cell, self.sign, self.limit)]
        alike = np.unique(terms, axis=1, return_inverse=True)[1]
        share = np.bincount(alike, mw) / np.maximum(np.bincount(alike, offered_mw), self.near_mw)
        scale = self.near_mw / _NEAR
        return [
            Check.of("orders_in_the_money_are_filled", left_out, scale),
            Check.of("no_order_trades_at_a_loss", wronged, scale),
            Check.of("equal_orders_share_pro_rata", mw - share[alike] * offered_mw, scale),
        ]

    def _by_block(self, amounts: Floats) -> Floats:
        return np.bincount(self.block, amounts[self.legs], len(self.ratio)).astype(float)

    def blocks(self) -> list[Check]:
        blocks, ratio = self.given.block_orders, self.ratio
        size_mw, surplus = self._by_block(self.offered_mw), self._by_block(self.surplus)
        gain = (
            self._by_block(np.where(self.offered_mw > 0, self.gain, 0) * self.offered_mw) / size_mw
        )
        taken = Counter(block.group for block, part in zip(blocks, ratio, strict=True) if part)
        family, family_mw = np.zeros((2, len(blocks)))
        broken, untrue = [0.0], [0.0]
        for at, (block, found) in enumerate(zip(blocks, self.result.block_orders, strict=True)):
            most = ratio[self.place[block.parent]] if block.parent else 1.0
            rivals = taken[block.group] - bool(ratio[at]) if block.group else 0
            if ratio[at]:
                broken += [max(block.min_ratio - ratio[at], ratio[at] - most, 0), rivals]
            name: str | None = block.name
            while name and ratio[at]:
                family[self.place[name]] += surplus[at]
                family_mw[self.place[name]] += size_mw[at] * self.given.period_hours
                name = blocks[self.place[name]].parent
            stated = np.nan if found.gain_per_mwh is None else found.gain_per_mwh
            why = None if ratio[at] else _reason(most, rivals, stated)
            untrue += [
                found.rejection != why or found.paradoxically_rejected != (why == "paradoxical"),
                np.isnan(stated) != np.isnan(gain[at]),
                np.nan_to_num(stated - gain[at]) / self.dearest,
                (found.surplus - surplus[at]) / self.dearest / size_mw[at],
            ]
        return [
            Check.of("blocks_keep_their_terms", broken),
            Check.of("no_accepted_family_loses", np.minimum(family, 0), self.dearest * family_mw),
            Check.of("rejections_are_explained", untrue),
        ]

    def network(self) -> list[Check]:
        given, result, scale = self.given, self.result, self.near_mw / _NEAR
        traded_mw = np.zeros((2, *self.price.shape))
        np.add.at(traded_mw, ((self.sign < 0) * 1, *self.cell), self.mw)
        start, end = (
            np.array([self.zone[getattr(link, side)] for link in given.links], np.intp)
            for side in ("from_zone", "to_zone")
        )
        flow_mw = by_period([link.flow_mw for link in result.links], given.periods)
        most_mw = by_period([link.capacity_mw for link in given.links], given.periods)
        least_mw = -by_period([link.reverse_mw for link in given.links], given.periods)
        export_mw = self.sold_mw - self.bought_mw
        np.subtract.at(export_mw, start, flow_mw)
        np.add.at(export_mw, end, flow_mw)
        rise = np.nan_to_num(self.price[end] - self.price[start])
        uphill = np.maximum(
            rise * (flow_mw < most_mw - self.near_mw), -rise * (flow_mw > least_mw + self.near_mw)
        )
        rent = (rise * flow_mw).sum(axis=1) * given.period_hours
        rent_misses = rent - [link.congestion_rent for link in result.links]
        named = {name for each in given.flow_constraints for name in each.ptdf}
        inside = np.array([name in named for name in given.zones])
        balance = [
            traded_mw - [self.sold_mw, self.bought_mw],
            export_mw[~inside],
            export_mw[inside].sum(0),
        ]
        return [
            Check.of("zones_balance", np.concatenate([each.ravel() for each in balance]), scale),
            Check.of("link_limits", flow_mw - np.clip(flow_mw, least_mw, most_mw), scale),
            Check.of("flows_go_towards_the_higher_price", np.maximum(uphill, 0), self.dearest),
            Check.of("link_rents", rent_misses, self.dearest * np.abs(flow_mw).sum(axis=1)),
            *(self._region(export_mw, inside) if named else ()),
        ]

    def _region(self, export_mw: Floats, inside: Flags) -> list[Check]:
        """With the limits' tolls added back, all the zones of the region have one price."""
        level, misses_mw, shadows = self.price.copy(), [], []
        for limit, found in zip(
            self.given.flow_constraints, self.result.flow_constraints, strict=True
        ):
            periods = slice(limit.period - 1, limit.period) if limit.period else slice(None)
            zones, factors = (
                [self.zone[name] for name in limit.ptdf],
                np.array([*limit.ptdf.values()]),
            )
            flow_mw, shadow = factors @ export_mw[zones, periods], np.array(found.shadow_price)
            over_mw = flow_mw - limit.margin_mw
            misses_mw += [
                flow_mw - found.flow_mw,
                np.where(shadow > 0, over_mw, np.maximum(over_mw, 0)),
            ]
            level[zones, periods] += factors[:, None] * shadow
            shadows.append(shadow)
        apart = np.nan_to_num(np.fmax.reduce(level[inside]) - np.fmin.reduce(level[inside]))
        shadow = np.concatenate(shadows)
        return [
            Check.of("flow_based_limits", np.concatenate(misses_mw), self.near_mw / _NEAR),
            Check.of(
                "prices_follow_limits",
                np.append(apart, np.minimum(shadow, 0)),
                max(self.dearest, shadow.max()),
            ),
        ]

    def ranges(self) -> Check:
        lowest, highest = np.array([zone.price_range for zone in self.result.zones], float).T
        outside = np.fmax(np.fmax(lowest.T - self.price, self.price - highest.T), 0)
        may_be_null = np.isnan(lowest + highest).T & (self.sold_mw + self.bought_mw == 0)
        wrongly_null = (np.isnan(self.price) != may_be_null) * self.dearest
        return Check.of("prices_within_their_ranges", outside + wrongly_null, self.dearest)

    def money(self) -> Check:
        result, hours = self.result, self.given.period_hours
        worth = -self.sign * self.limit * self.mw * hours
        paid = np.nan_to_num(self.price) * (self.bought_mw - self.sold_mw) * hours
        misses = [
            result.welfare - worth.sum(),
            result.supplier_surplus - self.surplus[self.sign > 0].sum(),
            result.buyer_surplus - self.surplus[self.sign < 0].sum(),
            result.congestion_rent - paid.sum(),
            result.welfare
            - result.supplier_surplus
            - result.buyer_surplus
            - result.congestion_rent,
        ]
        return Check.of("money_balance", misses, np.abs(worth).sum() + np.abs(self.surplus).sum())


def _reason(parent_ratio: float, rivals: int, gain: float) -> str:
    if not parent_ratio:
        return "parent_rejected"
    if rivals:
        return "group_taken"
    if np.isnan(gain):
        return "no_price"
    return "paradoxical" if gain > _GAIN else "out_of_the_money"
