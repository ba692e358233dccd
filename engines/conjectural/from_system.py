"""A system's generators as firms or as plants, in the first period of its span."""

from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, Discriminator, Field, Tag

from engines.base.fields import Location, Name, refuse, refuse_all, suggest
from engines.base.results import Notice, first_few
from engines.conjectural.network.schema import TariffLine
from engines.conjectural.schema import Conjecture
from engines.system.costs import capacity_mw, full_curve, mean_marginal_cost
from engines.system.generators import SystemGenerator
from engines.system.passed_over import THROUGH_TIME, Feature, named
from engines.system.request import Conversion, Origins, SystemInput
from engines.system.scope import within

_Conjectures = Annotated[
    Annotated[Conjecture, Tag("<number>")]
    | Annotated[dict[Name, Conjecture], Field(max_length=10_000), Tag("<by company>")],
    Discriminator(lambda value: "<by company>" if isinstance(value, dict) else "<number>"),
]
_ON_A_NETWORK = Origins(lists={"plants": "generators", "lines": "lines"})


def _company(generator: SystemGenerator) -> str:
    return generator.company or generator.name


class ConjecturalSystemInput(SystemInput):
    """A system whose companies have market power."""

    cv: _Conjectures
    """The conjectural variation of every company, or `{company: cv}`. 0 is Cournot."""

    def as_firms(self, settings: type[BaseModel], model: type[BaseModel]) -> Conversion:
        """A firm for each company, with a resource for each generator or block."""
        self._require_sellers()
        generators = within(self.scope().system, slice(1)).generators
        owned: dict[str, list[tuple[int, dict[str, Any]]]] = {}
        for index, generator in enumerate(generators):
            owned.setdefault(_company(generator), []).extend(
                (index, r) for r in _resources(generator)
            )
        places: dict[Location, Location] = {("firms",): ("system", "generators")}
        for firm, resources in enumerate(owned.values()):
            places["firms", firm] = ("system", "generators", resources[0][0])
            for place, (index, _) in enumerate(resources):
                places["firms", firm, "resources", place] = ("system", "generators", index)
        firms = [
            {"name": name, "cv": self._cv(name), "resources": [each for _, each in resources]}
            for name, resources in owned.items()
        ]
        origins = Origins(fields={"resources": "company"}, places=places)
        refunds = named(g for g in generators if g.fixed_cost < 0)
        return Conversion(
            self.restated(model, self.settings(settings) | {"firms": firms}, origins),
            self._warnings(("lines",), refunds and f"the negative fixed costs of {refunds}"),
        )

    def as_plants(self, settings: type[BaseModel], model: type[BaseModel], bus: str) -> Conversion:
        """A plant for each generator, and the lines. With no lines, all stand at `bus`."""
        self._require_sellers()
        system = self.scope().system
        self.require_on_lines(system, "generators")
        pairs = zip(system.generators, within(system, slice(1)).generators, strict=True)
        document = self.settings(settings) | {
            "plants": [
                {
                    "name": generator.name,
                    "company": generator.company,
                    "bus": generator.bus if system.lines else bus,
                    "cost": mean_marginal_cost(generator),
                    "cv": self._cv(_company(generator)),
                    "min_mw": _least_mw(at_first),
                    "max_mw": float(np.max(capacity_mw(at_first))),
                }
                for generator, at_first in pairs
            ],
            "lines": [
                {name: getattr(line, name) for name in TariffLine.model_fields}
                for line in system.lines
            ],
            "base_mva": system.base_mva,
        }
        if self.ignore_network:
            document.pop("reference_bus", None)
        warnings = self._warnings(("cost_curves", "fixed_costs"))
        return Conversion(self.restated(model, document, _ON_A_NETWORK), warnings)

    def _cv(self, company: str) -> float:
        return self.cv[company] if isinstance(self.cv, dict) else self.cv

    def _require_sellers(self) -> None:
        self.require_lists("generators")
        self.require_costs()
        if isinstance(self.cv, dict):
            companies = dict.fromkeys(map(_company, self.system.generators))
            refuse_all(
                (
                    ("cv", name),
                    f"No generator is of this company. {suggest(name, companies, 'ones')}",
                )
                for name in self.cv
                if name not in companies
            )
            if lacking := [repr(name) for name in companies if name not in self.cv]:
                refuse(("cv",), f"Give a cv for {first_few(lacking)} too, or one number for all")

    def _warnings(self, features: tuple[Feature, ...], *more: str) -> list[Notice]:
        limits = (limit for g in self.system.generators for limit in (g.min_mw, g.max_mw))
        varies = self.periods > 1 and any(isinstance(limit, list) for limit in limits)
        first = self.span[0] if self.span else 1
        later = f"the generators' limits in every period but {first:,}, which `span` chooses"
        unmodelled = (*features, "links", "consumption", *THROUGH_TIME)
        return self.passed_over(unmodelled, *more, later if varies else "")


def _least_mw(generator: SystemGenerator) -> float:
    return float(np.clip(np.max(generator.min_mw), 0, np.max(capacity_mw(generator))))


def _resources(generator: SystemGenerator) -> Iterator[dict[str, Any]]:
    """The cheapest blocks hold the least output, and the first the fixed cost."""
    owed_mw = _least_mw(generator)
    for number, piece in enumerate(full_curve(generator), 1):
        yield {
            "name": f"{generator.name}:{number}" if generator.blocks else generator.name,
            "cost": piece.cost,
            "cost_slope": piece.slope,
            "fixed_cost": max(generator.fixed_cost, 0.0) if number == 1 else 0.0,
            "min_mw": min(owed_mw, piece.mw),
            "max_mw": piece.mw,
            "emission_rate": generator.emission_rate,
        }
        owed_mw = max(owed_mw - piece.mw, 0.0)
