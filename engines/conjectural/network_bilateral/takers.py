"""What price takers sell, which the prices alone do not fix.

Where they can sell, a market's gene is a `reach`: its price + `give` × their sales there. At their
cost the price stands still while the reach runs through the quantities, so the search sees no jump.

A tariff depends on the seller's bus alone. All sales away from home therefore pass through one hub
in each island, and a single hub price clears them.
"""

import numpy as np

from engines.base.fields import Floats
from engines.conjectural.network.system import System
from engines.network.grid import Integers

# A step in supply is measured this share of the costs to either side of it.
_BESIDE = 1e-14


class Takers:
    """The price takers of one island. A site is a bus with one of them, or with a market."""

    def __init__(self, system: System, plants: Integers, give: Floats) -> None:
        self.plants, self.markets = plants, np.flatnonzero(system.reaches[plants[0]])
        buses = np.append(system.market_bus[self.markets], system.plant_bus[plants])
        sites = list(dict.fromkeys(buses.tolist()))
        self.site = np.array([sites.index(bus) for bus in system.plant_bus[plants]])
        self.at_site = np.eye(len(sites))[self.site]
        # The markets are the first sites. The others take nothing.
        self.mw_per_price, self.tariff = np.zeros((2, len(sites)))
        self.mw_per_price[: len(self.markets)] = 1 / give[self.markets]
        self.tariff[self.site] = system.tariff[plants]
        self.cost, self.min_mw = system.cost[plants], system.min_mw[plants]
        self.room_mw = system.max_mw[plants] - self.min_mw
        self.must_run_mw = self.min_mw @ self.at_site
        steps = np.append(self.cost, self.cost + system.tariff[plants])
        beside = _BESIDE * (np.abs(self.cost).max() + self.tariff.max() + 1)
        self.steps = np.unique([steps - beside, steps + beside])
        together = self.site[:, None] == self.site
        self.cheaper_mw = (together & (self.cost < self.cost[:, None])) @ self.room_mw
        self.tied_mw = (together & (self.cost == self.cost[:, None])) @ self.room_mw

    def sales(self, reaches: Floats) -> Floats:
        """Candidates by these plants by these markets."""
        markets = len(self.markets)
        reach = np.zeros((len(reaches), len(self.tariff)))
        reach[:, :markets] = reaches[:, self.markets]
        exports_mw = self._clear_hub(reach)
        output_mw = self._outputs(reach, exports_mw)
        share = _ratio(np.maximum(exports_mw, 0.0), output_mw @ self.at_site)[:, self.site]
        share = np.where(self.site < markets, np.minimum(share, 1.0), 1.0)
        imports_mw = np.maximum(-exports_mw[:, :markets], 0.0)
        routes = _ratio(imports_mw, imports_mw.sum(axis=1, keepdims=True))
        away_mw = (output_mw * share)[:, :, None] * routes[:, None]
        home_mw = (output_mw * (1 - share))[:, :, None] * self.at_site[:, :markets]
        return np.asarray(away_mw + home_mw)

    def _surplus(self, reach: Floats, price: Floats) -> Floats:
        offered_mw = ((price[:, self.site] > self.cost) * self.room_mw) @ self.at_site
        taken_mw = np.maximum(reach - price, 0.0) * self.mw_per_price
        return np.asarray(self.must_run_mw + offered_mw - taken_mw)

    def _exports(self, reach: Floats, hub_price: Floats) -> Floats:
        sent_mw = np.maximum(self._surplus(reach, hub_price - self.tariff), 0.0)
        fetched = self._surplus(reach, hub_price + np.zeros(len(self.tariff)))
        return np.asarray(sent_mw + np.minimum(fetched, 0.0))

    def _clear_hub(self, reach: Floats) -> Floats:
        """Each site's net exports, which add up to nothing."""
        corners, each = self._corners(reach), np.arange(len(reach))[:, None]
        first, last = np.zeros_like(each), np.full_like(each, corners.shape[1] - 1)
        for _ in range((corners.shape[1] - 2).bit_length()):
            middle = (first + last) // 2
            short = self._exports(reach, corners[each, middle]).sum(axis=1, keepdims=True) < 0
            first, last = np.where(short, middle, first), np.where(short, last, middle)
        # Between the two sides of a step, the plants on it share pro rata.
        under, over = (self._exports(reach, corners[each, end]) for end in (first, last))
        missing_mw, step_mw = (mw.sum(axis=1, keepdims=True) for mw in (-under, over - under))
        return under + _ratio(missing_mw, step_mw) * (over - under)

    def _corners(self, reach: Floats) -> Floats:
        """Hub prices in order, between which every site's exports are linear."""
        markets = len(self.markets)
        local, mw_per_price = reach[:, :markets], self.mw_per_price[:markets]
        alone_mw = self._outputs(reach, np.zeros_like(reach)) @ self.at_site[:, :markets]
        alone = local - alone_mw / mw_per_price
        glut = local - self.min_mw.sum() / mw_per_price - 1
        steps = np.broadcast_to(self.steps, (len(reach), len(self.steps)))
        tariff = self.tariff[:markets]
        return np.sort(np.hstack([steps, glut, local, local + tariff, alone, alone + tariff]))

    def _outputs(self, reach: Floats, exports_mw: Floats) -> Floats:
        """Each site's plants cover its exports and its own market, cheapest first."""
        local_mw = np.maximum(reach[:, self.site] - self.cost, 0.0) * self.mw_per_price[self.site]
        wanted_mw = local_mw + (exports_mw - self.must_run_mw)[:, self.site] - self.cheaper_mw
        loading = np.clip(_ratio(wanted_mw, self.tied_mw), 0.0, 1.0)
        return np.asarray(self.min_mw + self.room_mw * loading)


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.asarray(np.divide(part, whole, out=np.zeros_like(part), where=whole > 0))
