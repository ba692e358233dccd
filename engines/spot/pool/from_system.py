"""A system as a pool: each generator bids its mean marginal cost, into the sum of the loads."""

from typing import Any

from engines.spot.pool.schema import PoolInput, PoolSettings
from engines.system.costs import capacity_mw, is_flat, mean_marginal_cost
from engines.system.generators import SystemGenerator
from engines.system.passed_over import THROUGH_TIME, Feature
from engines.system.request import Conversion, Origins, SystemInput

_ORIGINS = Origins(
    lists={"generators": "generators"},
    fields={"capacity_mw": "max_mw", "price": "cost"},
    places={("demand_mw",): ("system", "loads")},
)
_UNMODELLED: tuple[Feature, ...] = (
    "lines",
    "links",
    "minimums",
    "consumption",
    "cost_curves",
    "fixed_costs",
)
_SHARED = ("name", "company", "efficiency", "forced_outage_rate", "capacity_price_per_mw_month")


class PoolSystemInput(SystemInput, PoolSettings):
    """A system's fleet and load, to be settled under several market designs."""

    replaces = ("generators", "demand_mw")

    def convert(self) -> Conversion:
        self.require_lists("generators", "loads")
        self.require_costs()
        scope = self.scope()
        document = self.settings(PoolSettings) | {
            "generators": [_bidder(generator) for generator in scope.system.generators],
            "demand_mw": scope.demand_mw.sum(axis=0).clip(min=0).tolist(),
        }
        given = self.restated(PoolInput, document, _ORIGINS)
        return Conversion(given, self.passed_over((*_UNMODELLED, *THROUGH_TIME)))


def _bidder(generator: SystemGenerator) -> dict[str, Any]:
    price = mean_marginal_cost(generator)
    return {name: getattr(generator, name) for name in _SHARED} | {
        "capacity_mw": capacity_mw(generator),
        "price": price,
        # One cost for every MWh would misstate the profit of a generator whose cost is not so.
        "cost": price if is_flat(generator) and not generator.fixed_cost else None,
    }
