"""Draw some scenarios with rare outages made likely, and weigh every scenario to make up for it.

This is importance sampling from a defensive mixture (Hesterberg). Each target raises the odds that
some equipment is out. A poor choice of targets costs precision, and can bias nothing.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import sparse
from scipy.special import expit, logit

from engines.base.fields import Floats
from engines.network.grid import Flags, Integers
from engines.reliability.contract_premium.areas import candidate_areas
from engines.reliability.contract_premium.market import Market

# Ordinary draws meet a likelier outage often enough.
_RARE = 0.01
# The share of a group that a target puts out: of one item, or of all of a line's circuits.
_RAISED = 0.95
# Chernoff's bound on the chance of a shortage, which is often ten times that chance.
_LEAST_BOUND, _MOST_BOUND = 1e-15, 0.1
# Shares of the scenarios: the most for one target, and for all of its kind.
_FOR_OUTAGES, _FOR_SHORTAGES = (0.003, 0.1), (0.02, 0.04)


@dataclass(frozen=True)
class Equipment:
    """Groups of items that fail independently: every generator's units, then the lines."""

    count: Integers
    outage_rate: Floats
    # Of one item.
    capacity_mw: Floats
    # The generator of each group of units.
    owner: Integers

    @classmethod
    def of(cls, market: Market) -> Self:
        groups = [units for fleet in market.fleets for units in fleet]
        return cls(
            np.append([units.count for units in groups], market.grid.circuits).astype(np.intp),
            np.append([units.forced_outage_rate for units in groups], market.unavailability),
            np.append([units.capacity_mw for units in groups], market.grid.capacity_mw),
            np.repeat(np.arange(len(market.fleets)), [len(fleet) for fleet in market.fleets]),
        )

    @property
    def can_fail(self) -> Flags:
        rate = self.outage_rate
        return (rate > 0) & (rate < 1) & (self.count > 0) & (self.capacity_mw > 0)


@dataclass(frozen=True)
class Targets:
    equipment: Equipment
    # Sparse, targets × equipment: what is added to the log odds that an item is out.
    tilts: Any
    # Of the scenarios.
    share: Floats

    @classmethod
    def of(cls, market: Market) -> Self:
        """Single outages, and areas that fall short of their load or of their contracted load."""
        equipment = Equipment.of(market)
        inside = candidate_areas(market.grid, market.bus_load_mw)
        crossing = inside[:, market.grid.from_bus] != inside[:, market.grid.to_bus]
        supplies = np.hstack([inside[:, market.generator_bus[equipment.owner]], crossing])
        needs = market.bus_load_mw, market.by_bus(market.contracted_mw)
        shortages = (_shortages(equipment, supplies, inside @ need_mw) for need_mw in needs)
        tilts, shares = zip(_outages(equipment), *shortages, strict=True)
        return cls(equipment, sparse.vstack(tilts, format="csr"), np.concatenate(shares))

    def scenarios(self, count: int) -> int:
        """How many of `count` are drawn for the targets."""
        return int(count * self.share.sum())

    def draw(self, random: np.random.Generator, count: int) -> tuple[Integers, Integers, Integers]:
        """Scenarios, the groups that their targets bear on, and how many items of each are out."""
        # Evenly spaced, so that each target gets its share to within one scenario.
        edges = self.share.cumsum() / self.share.sum()
        target = np.searchsorted(edges[:-1], (np.arange(count) + random.random()) / count)
        drawn = self.tilts[target].tocoo()
        rate = expit(logit(self.equipment.outage_rate[drawn.col]) + drawn.data)
        return drawn.row, drawn.col, random.binomial(self.equipment.count[drawn.col], rate)

    def weights(self, out: Integers, targeted: int) -> Floats:
        """Each scenario's true chance over its chance as drawn. `out` is equipment × scenarios."""
        cells = self.tilts.tocoo()
        terms = _log_norms(self.equipment, cells.col, cells.data)
        log_ratio = self.tilts @ out - np.bincount(cells.row, terms, len(self.share))[:, None]
        ratio = self.share @ np.exp(np.minimum(log_ratio, 200)) / self.share.sum()
        weights = 1 / (out.shape[1] - targeted + targeted * ratio)
        # With a mean of exactly 1, totals balance as they do in each scenario.
        return np.asarray(weights / weights.mean())


def _shares(chance: Floats, most_for_one: float, most_for_all: float) -> Floats:
    """Likelier targets get more, but far less than in proportion."""
    claim = np.maximum(chance, _LEAST_BOUND) ** 0.25
    return np.asarray(np.minimum(most_for_all * claim / claim.sum(), most_for_one))


def _outages(equipment: Equipment) -> tuple[Any, Floats]:
    """One unit or circuit of a group that seldom loses any, and all the circuits of a line."""
    count, rate = equipment.count, equipment.outage_rate
    is_corridor = (np.arange(len(count)) >= len(equipment.owner)) & (count > 1)
    one = np.flatnonzero(equipment.can_fail & (rate * count < _RARE))
    whole = np.flatnonzero(equipment.can_fail & is_corridor & (rate**count < _RARE))
    group = np.append(one, whole)
    tilt = logit(_RAISED / np.append(count[one], np.ones(len(whole)))) - logit(rate[group])
    tilts = sparse.csr_array((tilt, (np.arange(len(group)), group)), shape=(len(group), len(count)))
    return tilts, _shares(np.append((rate * count)[one], (rate**count)[whole]), *_FOR_OUTAGES)


def _shortages(equipment: Equipment, supplies: Flags, need_mw: Floats) -> tuple[Any, Floats]:
    """Tilt each area's supplies, in proportion to size, until their mean just meets its need."""
    areas = len(need_mw)
    area, group = np.nonzero(supplies & (need_mw > 0)[:, None] & (equipment.outage_rate < 1))
    # As a share of the need. Past twice that, a larger item makes no difference.
    size = np.minimum(equipment.capacity_mw[group] / need_mw[area], 2)
    whole, odds = size * equipment.count[group], logit(equipment.outage_rate[group])
    low, high = np.full(areas, 1e-3), np.full(areas, 1e5)
    for _ in range(14):
        steepness = np.sqrt(low * high)
        ample = np.bincount(area, whole * expit(-odds - steepness[area] * size), areas) > 1
        low, high = np.where(ample, steepness, low), np.where(ample, high, steepness)
    margin = np.bincount(area, whole, areas) - 1
    fails = equipment.can_fail[group]
    area, group, tilt = area[fails], group[fails], (high[area] * size)[fails]
    log_bound = np.bincount(area, _log_norms(equipment, group, tilt), areas) - high * margin
    kept = np.flatnonzero((log_bound > np.log(_LEAST_BOUND)) & (log_bound < np.log(_MOST_BOUND)))
    tilts = sparse.csr_array((tilt, (area, group)), shape=supplies.shape)
    return tilts[kept], _shares(np.exp(log_bound[kept]), *_FOR_SHORTAGES)


def _log_norms(equipment: Equipment, group: Integers, tilt: Floats) -> Floats:
    """log E[exp(tilt × items out)], for each group named."""
    rate = equipment.outage_rate[group]
    return np.asarray(equipment.count[group] * np.logaddexp(np.log1p(-rate), np.log(rate) + tilt))
