"""Draw the failures of units and circuits: most stratified by how short they leave the system,
and the rest aimed at rare outages."""

from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc

from engines.base.fields import Floats
from engines.network.grid import Integers
from engines.reliability.contract_premium.areas import Areas
from engines.reliability.contract_premium.market import Market
from engines.reliability.contract_premium.rare_outages import Equipment, Targets
from engines.reliability.ranked import CANDIDATES, pick
from engines.reliability.sampling import circuits_in_service, units_out


@dataclass(frozen=True)
class Outages:
    """A row for each scenario, from the best supplied to the worst, and then the targeted ones."""

    available_mw: Floats
    # For each line. Kept so that other availabilities can face the same luck.
    line_draws: Floats
    # How much each scenario counts, 1 on average. Without them, all count alike.
    weights: Floats | None = None

    def take(self, scenarios: slice) -> "Outages":
        weights = None if self.weights is None else self.weights[scenarios]
        return Outages(self.available_mw[scenarios], self.line_draws[scenarios], weights)


def draw_outages(market: Market, random: np.random.Generator, count: int) -> Outages:
    targets = Targets.of(market)
    equipment, targeted = targets.equipment, targets.scenarios(count)
    lost, draws = _ranked(market, equipment, random, count - targeted)
    if not targeted:
        return Outages(_available_mw(equipment, lost), draws.T)
    more_lost, more_draws = _targeted(market, targets, random, targeted)
    lost, draws = np.hstack([lost, more_lost]), np.hstack([draws, more_draws])
    running = circuits_in_service(draws.T, market.grid.circuits, market.unavailability)
    weights = targets.weights(np.vstack([lost, (market.grid.circuits - running).T]), targeted)
    return Outages(_available_mw(equipment, lost), draws.T, weights)


def _ordinary(market: Market, random: np.random.Generator, count: int) -> tuple[Integers, Floats]:
    """The units out in each group, and a draw for each line, with a column for each scenario."""
    groups = (units for fleet in market.fleets for units in fleet)
    lost = np.array([units_out(random, units, count).astype(np.int16) for units in groups])
    return lost, random.random((len(market.lines), count))


def _ranked(
    market: Market, equipment: Equipment, random: np.random.Generator, count: int
) -> tuple[Integers, Floats]:
    drawn = CANDIDATES * count
    lost, draws = _ordinary(market, random, drawn)
    available_mw = _available_mw(equipment, lost)
    areas, deficit_mw = Areas.at_risk(market), np.empty(drawn)
    # A few thousand at a time stay in the processor's cache.
    for first in range(0, drawn, 4096):
        some = slice(first, first + 4096)
        circuits = circuits_in_service(draws.T[some], market.grid.circuits, market.unavailability)
        deficit_mw[some] = areas.worst_deficit_mw(available_mw[some], circuits)
    picked = pick(random, deficit_mw)
    return lost[:, picked], draws[:, picked]


def _targeted(
    market: Market, targets: Targets, random: np.random.Generator, count: int
) -> tuple[Integers, Floats]:
    lost, draws = _ordinary(market, random, count)
    scenario, group, out = targets.draw(random, count)
    units = group < len(lost)
    lost[group[units], scenario[units]] = out[units]
    # A line's draw moves into the range that puts just so many of its circuits out.
    line, scenario, out = group[~units] - len(lost), scenario[~units], out[~units]
    low, high = bdtrc([out, out - 1], market.grid.circuits[line], market.unavailability[line])
    draws[line, scenario] = low + draws[line, scenario] * (high - low)
    return lost, draws


def _available_mw(equipment: Equipment, lost: Integers) -> Floats:
    """A row for each scenario and a column for each generator."""
    available_mw = np.zeros((equipment.owner[-1] + 1, lost.shape[1]))
    for group, owner in enumerate(equipment.owner):
        available_mw[owner] += (equipment.count[group] - lost[group]) * equipment.capacity_mw[group]
    return available_mw.T
