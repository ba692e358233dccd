"""Draw the failures of units and circuits, stratified by how short they leave the system."""

from dataclasses import dataclass

import numpy as np

from engines.base.fields import Floats
from engines.reliability.contract_premium.areas import Areas
from engines.reliability.contract_premium.market import Market
from engines.reliability.ranked import CANDIDATES, pick
from engines.reliability.sampling import capacity_in_service, circuits_in_service


@dataclass(frozen=True)
class Outages:
    """A row for each scenario, from the best supplied to the worst."""

    available_mw: Floats
    # Uniform, for each line. Kept so that other availabilities can face the same luck.
    line_draws: Floats

    def take(self, scenarios: slice) -> "Outages":
        return Outages(self.available_mw[scenarios], self.line_draws[scenarios])


def draw_outages(market: Market, random: np.random.Generator, count: int) -> Outages:
    drawn = CANDIDATES * count
    available_mw = np.array(
        [capacity_in_service(random, units, drawn) for units in market.fleets]
    ).T
    line_draws = random.random((len(market.lines), drawn)).T
    areas, deficit_mw = Areas.at_risk(market), np.empty(drawn)
    # A few thousand at a time stay in the processor's cache.
    for first in range(0, drawn, 4096):
        some = slice(first, first + 4096)
        circuits = circuits_in_service(
            line_draws[some], market.grid.circuits, market.unavailability
        )
        deficit_mw[some] = areas.worst_deficit_mw(available_mw[some], circuits)
    picked = pick(random, deficit_mw)
    return Outages(available_mw[picked], line_draws[picked])
