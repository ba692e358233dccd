"""A system as a contract: its periods become load patterns, and its loads consumers."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from engines.base.fields import Floats, Positive, Share, by_period, refuse, refuse_all
from engines.network.grid import Integers
from engines.reliability.contract_premium.schema import ContractPremiumInput, ContractTerms
from engines.system.costs import capacity_mw, full_curve, is_flat
from engines.system.equipment import SystemLoad
from engines.system.generators import SystemGenerator
from engines.system.passed_over import THROUGH_TIME, named
from engines.system.request import Conversion, Origins, SystemInput

_ORIGINS = Origins(
    lists={"generators": "generators", "consumers": "loads", "lines": "lines"},
    fields={"units": "max_mw", "load_mw": "demand_mw"},
    places={("patterns",): ("pattern_shares",)},
)


class ContractSystemInput(SystemInput, ContractTerms):
    """A system and the terms of the contract."""

    replaces = ("lines", "base_mva", "patterns", "generators", "consumers")

    pattern_shares: Annotated[list[Share], Field(min_length=1, max_length=100)] = Field(
        default=[0.25, 0.25, 0.25, 0.24, 0.01]
    )
    """The share of the periods in each load pattern, from the lowest load up. They add up to 1."""
    compensation: Positive | None = None
    """Per MWh of contracted load shed, for each load that gives none."""
    contract_share: Share = 0.75
    """The share under contract, for each load that gives none."""

    def convert(self) -> Conversion:
        self.require_lists("generators", "loads")
        self.require_costs(unless="bidding")
        scope = self.scope()
        system = scope.system
        self.require_on_lines(system, "generators", "loads")
        self._require_compensations()
        groups = self._groups(scope.demand_mw.sum(axis=0))

        def means(table: Floats) -> Floats:
            return np.column_stack([table[:, group].mean(axis=1) for group in groups])

        load_mw = means(scope.demand_mw)
        unit_mw = means(by_period([capacity_mw(g) for g in system.generators], scope.periods))
        document = self.settings(ContractTerms) | {
            "lines": system.lines,
            "base_mva": system.base_mva,
            "patterns": [
                {"name": f"P{number}", "hours": len(group) * self.period_hours}
                for number, group in enumerate(groups, 1)
            ],
            "generators": list(map(_bidder, system.generators, unit_mw)),
            "consumers": list(map(self._consumer, system.loads, load_mw)),
        }
        injecting = named(
            load for load, mw in zip(system.loads, load_mw, strict=True) if min(mw) < 0
        )
        stepped = named(g for g in system.generators if g.blocks and not (g.bidding or is_flat(g)))
        warnings = self.passed_over(
            ("links", "minimums", "consumption", *THROUGH_TIME),
            injecting and f"the negative loads of {injecting}",
            stepped and f"the steps in the offers of {stepped}, which rise evenly instead",
        )
        warnings += self.without_outage_rates()
        return Conversion(self.restated(ContractPremiumInput, document, _ORIGINS), warnings)

    def _groups(self, total_mw: Floats) -> list[Integers]:
        if abs((total := math.fsum(self.pattern_shares)) - 1) > 1e-6:
            refuse(("pattern_shares",), f"Give shares that add up to 1, not {total:g}")
        places = np.cumsum(self.pattern_shares[:-1]) * len(total_mw)
        # A cut halfway between two periods goes up, whatever the rounding of the shares.
        cuts = np.floor(places.round(6) + 0.5).astype(np.intp)
        return [
            group for group in np.split(np.argsort(total_mw, kind="stable"), cuts) if len(group)
        ]

    def _require_compensations(self) -> None:
        lacking = [at for at, load in enumerate(self.system.loads) if load.compensation is None]
        if self.compensation is None:
            reason = "Give this load a compensation, or give one for all loads beside `system`"
            refuse_all((("system", "loads", at, "compensation"), reason) for at in lacking)
        elif lacking and self.compensation <= self.spot_compensation:
            reason = f"Give more than `spot_compensation`, which is {self.spot_compensation:g}"
            refuse(("compensation",), reason)

    def _consumer(self, load: SystemLoad, load_mw: Floats) -> dict[str, Any]:
        share = self.contract_share if load.contract_share is None else load.contract_share
        return {
            "name": load.name,
            "bus": load.bus,
            "load_mw": load_mw.clip(min=0).tolist(),
            "compensation": load.compensation or self.compensation,
            "contract_share": share,
            "interruption_cost": load.interruption_cost,
            "other_interruption_cost": load.other_interruption_cost,
        }


def _bidder(generator: SystemGenerator, unit_mw: Floats) -> dict[str, Any]:
    capacity = capacity_mw(generator)
    # A mean of equal figures can differ from them in its last digit.
    sizes_mw = unit_mw.tolist() if isinstance(capacity, list) else [capacity] * len(unit_mw)
    curve = full_curve(generator)
    rise = curve[-1].cost + curve[-1].slope * curve[-1].mw - curve[0].cost
    bidder = {
        "name": generator.name,
        "bus": generator.bus,
        # One unit in each pattern, of that pattern's size.
        "units": [
            {
                "capacity_mw": size_mw,
                "forced_outage_rate": generator.forced_outage_rate,
                "committed": [int(mw == size_mw) for mw in sizes_mw],
            }
            for size_mw in dict.fromkeys(sizes_mw)
        ],
        "bidding": generator.bidding or {"base_price": curve[0].cost, "m1": rise, "m2": rise},
    }
    if generator.offered_share is not None or generator.renewable:
        return bidder | {"offered_share": generator.offered_share or 0.0}
    return bidder
