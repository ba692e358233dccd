"""What every engine takes beside a system, and how it restates a system as its own input."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import BaseModel, Field, ValidationError, model_validator

from engines.base.fields import Location, NonNegativeVarying, refuse, refuse_all, whole
from engines.base.pointers import explain
from engines.base.results import Notice
from engines.base.timeline import TimelineInput
from engines.base.validators import failing_fast
from engines.network.lines import buses_of
from engines.system.fields import Flag, sparing
from engines.system.passed_over import Feature, passed_over
from engines.system.schema import System
from engines.system.scope import Scope, at_one_bus, uncommitted, within

ModelT = TypeVar("ModelT", bound=BaseModel)

_Span = Annotated[list[Annotated[int, *whole(1, 10**9)]], Field(min_length=2, max_length=2)]


@dataclass(frozen=True)
class Conversion:
    """The engine's own input, and what a reader should know of how it was made."""

    given: BaseModel
    warnings: Sequence[Notice] = ()


@dataclass(frozen=True)
class Origins:
    """Where the parts of an engine's own input stand in the request as it was sent."""

    # The system's list behind each own list that has an item for each of its items.
    lists: Mapping[str, str] = field(default_factory=dict)
    # The field of a system's item behind each own field of another name.
    fields: Mapping[str, str] = field(default_factory=dict)
    # Any other place. It is tried first, and the longest that fits holds.
    places: Mapping[Location, Location] = field(default_factory=dict)

    def of(self, location: Location) -> Location:
        for depth in range(len(location), 0, -1):
            if (place := self.places.get(location[:depth])) is not None:
                return (*place, *self._field(location[depth:]))
        if location and location[0] in self.lists:
            return (
                "system",
                self.lists[str(location[0])],
                *location[1:2],
                *self._field(location[2:]),
            )
        return ("system", *location) if location[:1] == ("base_mva",) else location

    def _field(self, rest: Location) -> Location:
        """Periods are left out, since a span shifts them."""
        names = [step for step in rest[:1] if isinstance(step, str) and step[0] != "<"]
        return tuple(self.fields.get(name, name) for name in names)


class SystemInput(TimelineInput):
    """An engine's `from_system.py` adds that engine's settings, and defines `convert`."""

    # The engine's own fields that a system takes the place of.
    replaces: ClassVar[Sequence[str]] = ()

    system: System
    """The power system."""
    load_scale: NonNegativeVarying = 1.0
    """Multiplies every load, negative ones too. A series needs all the system's periods."""
    ignore_network: Flag = sparing(False)
    """Puts everything at one bus."""
    span: _Span | None = sparing(None)
    """`[first, last]`: keeps only those periods, counted from 1, and moves `start` with them."""

    def convert(self) -> Conversion:
        """It runs during validation, so it may refuse a field of this request."""
        raise NotImplementedError

    @cached_property
    def conversion(self) -> Conversion:
        return self.convert()

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        copy = super().model_copy(update=update, deep=deep)
        for cached in ("conversion", "all_periods"):
            vars(copy).pop(cached, None)
        return copy

    @property
    def periods(self) -> int:
        """Those of the run, which `span` may have cut."""
        return self.span[1] - self.span[0] + 1 if self.span else self.all_periods

    def series(self) -> Iterator[tuple[Location, list[float]]]:
        if isinstance(self.load_scale, list):
            yield ("load_scale",), self.load_scale
        yield from ((("system", *place), each) for place, each in self.system.series())

    @cached_property
    def all_periods(self) -> int:
        return next((len(series) for _, series in self.series()), 1)

    @model_validator(mode="before")
    @classmethod
    def _not_both(cls, data: Any) -> Any:
        if isinstance(data, dict):
            refuse_all(
                ((name,), f"`system` takes the place of `{name}`: give one or the other")
                for name in cls.replaces
                if name in data
            )
        return data

    @model_validator(mode="after")
    def _converts(self) -> Self:
        periods = self.all_periods
        self.system.require_periods(periods, ("system",))
        self.require_span(periods)
        if self.span and self.span[0] > self.span[1]:
            refuse(("span",), "Give [first, last] in that order")
        if self.span and self.span[1] > periods:
            refuse(("span", 1), f"Give at most {periods:,}, the last period of the system's series")
        _ = self.conversion
        return self

    def scope(self, *, keep_islands: bool = False, commits: bool = False) -> Scope:
        """`keep_islands` keeps buses that nothing joins. `commits` is for an engine that does."""
        system, scale = self.system if commits else uncommitted(self.system), self.load_scale
        if self.span:
            kept = slice(self.span[0] - 1, self.span[1])
            system, scale = within(system, kept), scale[kept] if isinstance(scale, list) else scale
        if self.ignore_network or not (system.has_network or keep_islands):
            system = at_one_bus(system)
        return Scope(system, self.periods, scale)

    def settings(self, model: type[BaseModel]) -> dict[str, Any]:
        """This request's values for the fields of `model`. A default stays one, but for a seed."""
        found = {
            name: getattr(self, name)
            for name, info in model.model_fields.items()
            if name in self.model_fields_set or info.default_factory
        }
        if self.span and "start" in found and (stamps := self.stamps(self.span[0])):
            found["start"] = stamps[-1]
        return found

    def require_lists(self, *names: str) -> None:
        refuse_all(
            (("system", name), f"This engine needs the system's {name}: give at least one")
            for name in names
            if not getattr(self.system, name)
        )

    def require_costs(self, unless: str | None = None) -> None:
        """`unless` names a field that serves a generator in place of a cost."""
        instead = f", or `{unless}`" if unless else ""
        refuse_all(
            (
                ("system", "generators", index, "cost"),
                f"{generator.name!r} needs a cost here: give `cost` or `blocks`{instead}",
            )
            for index, generator in enumerate(self.system.generators)
            if not generator.has_cost and (not unless or getattr(generator, unless) is None)
        )

    @staticmethod
    def require_on_lines(system: System, *lists: str) -> None:
        """For an engine whose buses are those that the lines name."""
        reached = set(buses_of(system.lines))
        refuse_all(
            (
                ("system", name, index, "bus"),
                f"No line reaches bus {item.bus!r}, and this engine's network is lines alone: "
                "add one, or set ignore_network",
            )
            for name in (lists if reached else ())
            for index, item in enumerate(getattr(system, name))
            if item.bus not in reached
        )

    def passed_over(
        self, features: Sequence[Feature], *more: str, islands: bool = False
    ) -> list[Notice]:
        """The warning, if any. Buses ignored on request, or kept as `islands`, need none."""
        if self.ignore_network:
            features = [feature for feature in features if feature not in ("lines", "links")]
        elif not self.system.has_network and len(self.system.named_buses) > 1 and not islands:
            more = (*more, "the buses, since with no lines or links everything stands at one")
        return passed_over(self.system, features, *more)

    def without_outage_rates(self) -> list[Notice]:
        """For an engine that weighs outages: a network case has none, and would seem flawless."""
        if any(generator.forced_outage_rate for generator in self.system.generators):
            return []
        message = (
            "No generator has a forced_outage_rate, so none ever fails and the risk is understated"
        )
        return [Notice(code="no_outage_rates", message=message)]

    @staticmethod
    def restated(model: type[ModelT], document: Mapping[str, Any], origins: Origins) -> ModelT:
        """The engine's own input. What it refuses is refused at its place in this request."""
        try:
            given: ModelT = failing_fast(model).validate_python(document)
        except ValidationError as error:
            refuse_all((origins.of(each["loc"]), explain(each)) for each in error.errors())
        return given
