"""All that changes from period to period on a network. Periods that are alike share a level."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from engines.base.fields import Floats, by_period
from engines.network.grid import Integers
from engines.reliability.adequacy.rows import distinct
from engines.reliability.adequacy.schema import MOST_NETWORK_MW

if TYPE_CHECKING:
    from engines.reliability.adequacy.model import Problem

# Shares that differ by less than this differ by the rounding of a product.
_SAME_SHARE = 1e-13


@dataclass(frozen=True)
class Conditions:
    """The tables have a row for each level, or one for all where only the total demand varies.

    Buses, units and links are in the order of their names.
    """

    # The sum of the positive loads at each level, ascending.
    demand_mw: Floats
    of_period: Integers
    # Of that demand, at each bus.
    share: Floats
    # At each bus: negative loads, and units that vary and never fail.
    firm_mw: Floats
    # Of each unit that varies and fails.
    unit_mw: Floats
    # The range of each link's flow while it is in service.
    least_mw: Floats
    most_mw: Floats

    @classmethod
    def of(cls, given: "Problem") -> Self:
        demand_mw, share = _demand(given)
        tables = [share, _firm_mw(given), given.capacities_mw(given.uncertain).T, *_ranges(given)]
        # With no load nothing else matters, so such periods take the conditions of the peak.
        peak = int(demand_mw.argmax())
        like = np.where(demand_mw > 0, np.arange(len(demand_mw)), peak)
        tables = [table[like] if len(table) > 1 else table for table in tables]
        if np.ptp(tables[0], axis=0).max(initial=0) <= _SAME_SHARE:
            tables[0] = tables[0][[peak % len(tables[0])]]
        if not (changing := [table for table in tables if (table != table[0]).any()]):
            levels_mw, of_period = np.unique(demand_mw, return_inverse=True)
            return cls(levels_mw, of_period, *(table[:1] for table in tables))
        firsts, alike = distinct(demand_mw, *changing)
        order = np.argsort(demand_mw[firsts], kind="stable")
        firsts = firsts[order]
        by_level = (table[firsts % len(table)] for table in tables)
        return cls(demand_mw[firsts], np.argsort(order)[alike], *by_level)

    @property
    def only_demand_varies(self) -> bool:
        return len(self.share) == 1

    @property
    def forces_flow(self) -> bool:
        """Whether some link cannot be idle."""
        return bool((self.least_mw > 0).any() or (self.most_mw < 0).any())

    @property
    def load_mw(self) -> Floats:
        """Levels × buses."""
        return self.demand_mw[:, None] * self.share

    def summed_load_mw(self) -> Floats:
        """At each bus, over all the periods."""
        summed_mw = np.bincount(self.of_period) * self.demand_mw
        if self.only_demand_varies:
            return np.asarray(math.fsum(summed_mw) * self.share[0])
        return np.asarray((summed_mw[:, None] * self.share).sum(axis=0))


def _demand(given: "Problem") -> tuple[Floats, Floats]:
    if given.load_mw is None:
        weights = np.array([(given.load_shares or {}).get(bus, 0.0) for bus in sorted(given.buses)])
        return np.maximum(given.demand_mw, 0.0), weights[None] / (math.fsum(weights) or 1)
    demand_mw = given.load_mw.sum(axis=1)
    return demand_mw, given.load_mw / np.where(demand_mw > 0, demand_mw, 1)[:, None]


def _firm_mw(given: "Problem") -> Floats:
    if given.injected_mw is None:
        return np.zeros((1, len(given.buses)))
    firm_mw = given.injected_mw.copy()
    column = {bus: at for at, bus in enumerate(sorted(given.buses))}
    for unit in given.firm:
        firm_mw[:, column[str(unit.bus)]] += given.varying_mw[str(unit.name)]
    return firm_mw


def _ranges(given: "Problem") -> list[Floats]:
    links, periods = sorted(given.links, key=lambda link: link.name), len(given.demand_mw)
    least_mw = -by_period([link.reverse_mw for link in links], periods)
    most_mw = by_period([link.capacity_mw for link in links], periods)
    return [mw.T.clip(-MOST_NETWORK_MW, MOST_NETWORK_MW) for mw in (least_mw, most_mw)]
