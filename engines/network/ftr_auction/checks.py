"""A result held against its input, with no solver and apart from its outage factors.

The awards are the best exactly if they keep every limit, only limits that are reached have prices,
and everyone is content at the prices that those give. Each of those is a check.
"""

import numpy as np

from engines.base.fields import Floats, by_period
from engines.base.results import Check
from engines.network.ftr_auction.results import FtrAuctionResult
from engines.network.ftr_auction.schema import FtrAuctionInput
from engines.network.grid import Grid, Integers
from engines.network.nodal.outages import in_batches, splitting_lines
from engines.network.nodal.security_checks import spills


def check(given: FtrAuctionInput, result: FtrAuctionResult) -> list[Check]:
    audit = _Audit(given, result)
    return [audit.limits(), *audit.prices(), audit.content(), audit.money(), *audit.settlement()]


class _Audit:
    """Flows are those of one circuit."""

    def __init__(self, given: FtrAuctionInput, result: FtrAuctionResult) -> None:
        self.given, self.result = given, result
        self.grid = grid = Grid.of(given.lines, given.bus_names).without_shifts()
        self.rights = rights = [*given.bids, *given.held]
        self.found = [*result.bids, *result.held]
        self.source, self.sink = (
            grid.locate([getattr(r, end) for r in rights]) for end in ("source", "sink")
        )
        self.flows = grid.added_flow(
            (grid.placement(self.source) - grid.placement(self.sink)).toarray()
        ).T
        self.flows /= grid.circuits[:, None]
        self.is_option = np.array([right.kind == "option" for right in rights], bool)
        self.sign = np.repeat([1.0, -1.0], [len(given.bids), len(given.held)])
        self.size_mw = np.array([right.mw for right in rights], float)
        self.traded_mw = np.array(
            [b.awarded_mw for b in result.bids] + [h.sold_mw for h in result.held]
        )
        self.held_mw = self.size_mw * (self.sign < 0)
        self.mw = self.held_mw + self.sign * self.traded_mw
        self.own_price = np.array(
            [b.price for b in given.bids] + [h.offer_price for h in given.held], float
        )
        self.price = np.array([each.clearing_price for each in self.found], float)
        self.scale_mw = self.size_mw.max(initial=1)
        self.price_scale = np.abs(np.nan_to_num(self.own_price)).max(initial=1)
        after = [
            ln.capacity_mw if ln.emergency_mw is None else ln.emergency_mw for ln in given.lines
        ]
        rated = np.array([grid.capacity_mw, np.array(after, float)])
        self.rating_mw = np.where(
            np.isfinite(rated), given.capacity_share * np.nan_to_num(rated), np.inf
        )

    def uses(self, line: Integers, lost: Integers, spill: Floats, way: Floats) -> Floats:
        caused = way[:, None] * (self.flows[line] + spill[:, None] * self.flows[lost])
        return np.where(self.is_option, np.maximum(caused, 0), caused)

    def over_mw(self, uses: Floats, rating_mw: Floats) -> Floats:
        return np.asarray(uses @ self.mw - np.maximum(rating_mw, uses @ self.held_mw))

    def limits(self) -> Check:
        given, lines = self.given, np.arange(len(self.grid.circuits))
        forward, reverse = (self._intact_mw(way) for way in (1, -1))
        worst = self._worst_mw(
            forward, reverse, lines[:1], np.zeros((1, len(lines))), self.rating_mw[0]
        )
        listed = set(given.contingencies or ())
        asked = [given.contingencies is None or line.name in listed for line in given.lines]
        guarded = lines[np.array(asked) & ~splitting_lines(self.grid) & (given.security == "n-1")]
        for lost in in_batches(guarded, len(lines)):
            rating_mw = np.tile(self.rating_mw[1], (len(lost), 1))
            rating_mw[(lines == lost[:, None]) & (self.grid.circuits == 1)] = np.inf
            worst = max(
                worst, self._worst_mw(forward, reverse, lost, spills(self.grid, lost), rating_mw)
            )
        return Check.of("limits", worst, self.scale_mw, 1e-6)

    def _intact_mw(self, way: int) -> Floats:
        obligations = way * self.flows @ (self.mw * ~self.is_option)
        return np.asarray(
            obligations
            + np.maximum(way * self.flows[:, self.is_option], 0) @ self.mw[self.is_option]
        )

    def _worst_mw(
        self, forward: Floats, reverse: Floats, lost: Integers, spill: Floats, rating_mw: Floats
    ) -> float:
        """Only limits that the two lines' own uses could add up to pass are worked out."""
        worst, rating_mw = 0.0, np.broadcast_to(rating_mw, spill.shape)
        for way, own in ((1, forward), (-1, reverse)):
            added = np.abs(spill) * np.where(
                way * spill > 0, forward[lost, None], reverse[lost, None]
            )
            case, line = np.nonzero(own + added > rating_mw + 1e-7 * self.scale_mw)
            for at in in_batches(np.arange(len(line)), len(self.mw)):
                where = case[at], line[at]
                uses = self.uses(
                    line[at], lost[case[at]], spill[where], np.full(len(at), way * 1.0)
                )
                worst = max(worst, self.over_mw(uses, rating_mw[where]).max())
        return worst

    def prices(self) -> list[Check]:
        grid, priced = self.grid, self.result.constraints
        place = {line.name: at for at, line in enumerate(self.given.lines)}
        line = np.array([place[each.line] for each in priced], np.intp)
        lost = np.array([place.get(each.outage or "", -1) for each in priced], np.intp)
        way = np.array([1.0 if each.direction == "forward" else -1.0 for each in priced])
        shadow, flow_mw = np.reshape([(c.shadow_price, c.flow_mw) for c in priced], (-1, 2)).T
        spill, left = np.zeros(len(line)), grid.circuits[line] - (line == lost)
        for losses in in_batches(np.unique(lost[lost >= 0]), len(grid.circuits)):
            at = np.isin(lost, losses)
            spill[at] = spills(grid, losses)[np.searchsorted(losses, lost[at]), line[at]]
        price, misses_mw = np.zeros(len(self.mw)), [np.zeros(0)]
        for some in in_batches(np.arange(len(line)), len(price)):
            uses = self.uses(line[some], lost[some], spill[some], way[some]) * left[some, None]
            rating_mw = self.rating_mw[(lost[some] >= 0) * 1, line[some]] * left[some]
            misses_mw += [self.over_mw(uses, rating_mw), uses @ self.mw - flow_mw[some]]
            price += shadow[some] @ uses
        by_bus = np.array([bus.price for bus in self.result.buses])
        across = np.where(self.is_option, self.price, by_bus[self.sink] - by_bus[self.source])
        misses = [
            price - self.price,
            across - self.price,
            np.bincount(grid.island, by_bus),
            np.minimum(shadow, 0),
        ]
        scale = max(self.price_scale, np.abs(by_bus).max())
        return [
            Check.of("priced_limits_are_reached", np.concatenate(misses_mw), self.scale_mw, 1e-6),
            Check.of("prices_follow_limits", np.concatenate(misses), scale, 1e-6),
        ]

    def content(self) -> Check:
        """Nobody who trades less than all would gain by more, nor anybody who trades by less."""
        gain = np.nan_to_num(self.sign * (self.own_price - self.price))
        most_mw, slack_mw = (
            np.where(np.isnan(self.own_price), 0, self.size_mw),
            1e-7 * self.scale_mw,
        )
        regret = np.maximum(
            gain * (self.traded_mw < most_mw - slack_mw), -gain * (self.traded_mw > slack_mw)
        )
        beyond = (self.traded_mw - np.clip(self.traded_mw, 0, most_mw)) / self.scale_mw
        return Check.of(
            "everyone_is_content", np.append(regret / self.price_scale, beyond), 1, 1e-6
        )

    def money(self) -> Check:
        result, due = self.result, self.price * self.traded_mw
        stated = np.array([b.payment for b in result.bids] + [h.revenue for h in result.held])
        worth = self.sign * np.nan_to_num(self.own_price) * self.traded_mw
        misses = [
            *(stated - due),
            result.auction_revenue - self.sign @ due,
            result.welfare - worth.sum(),
        ]
        return Check.of("money_balance", misses, np.abs(worth).sum() + np.abs(due).sum())

    def settlement(self) -> list[Check]:
        given, result = self.given, self.result
        if given.spot_prices is None:
            return []
        spot = np.zeros((len(self.grid.buses), given.spot_periods))
        rows = by_period([each.price for each in given.spot_prices], given.spot_periods)
        spot[self.grid.locate([each.bus for each in given.spot_prices])] = rows
        target, payout = (
            np.array([(e.target_payout, e.payout) for e in self.found], float).reshape(-1, 2).T
        )
        misses = [float(target.sum()) - (result.target_payout or 0)]
        for at in in_batches(np.arange(len(target)), given.spot_periods):
            spread = spot[self.sink[at]] - spot[self.source[at]]
            spread[self.is_option[at, None] & (spread < 0)] = 0
            misses += list(target[at] - spread.sum(axis=1) * self.mw[at] * given.period_hours)
        ratio = 1.0 if result.payout_ratio is None else result.payout_ratio
        misses += list(payout - np.where(target > 0, ratio, 1) * target)
        if (rent := given.congestion_rent) is not None:
            affordable = np.clip(rent, target[target < 0].sum(), target.sum())
            misses += [
                payout.sum() - affordable,
                rent - target.sum() - (result.revenue_surplus or 0),
            ]
        return [Check.of("settlement", misses, np.abs(target).sum())]
