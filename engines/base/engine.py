"""An entry of the catalog: all that the service knows of an engine."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files
from typing import Any, Generic, TypeVar, cast

from pydantic import BaseModel
from pydantic_core import from_json

from engines.base.bulk import parse_sharing_floats
from engines.base.charts import Chart
from engines.base.errors import CheckFailedError
from engines.base.halting import halt_if_abandoned
from engines.base.results import Check, EngineResult
from engines.base.stages import InputT, Plan, Stages
from engines.base.tables import Figure, Table
from engines.base.views import Views

ResultT = TypeVar("ResultT", bound=EngineResult)

_IN_SYSTEM = re.compile("/?system($|[/.])").match
# Pydantic reads JSON twice as fast, in eight times the memory of the text.
_LARGE_JSON = 2**24


class Example(BaseModel):
    """A file in an engine's `examples` folder."""

    title: str
    source: str
    # Every figure that the source does not give.
    assumptions: list[str]
    input: dict[str, Any]
    currency: str | None = None

    def request(self, engine: str) -> dict[str, Any]:
        """The body of a run. Its description carries the source and the assumptions along."""
        assumed = " ".join(self.assumptions) or "None."
        description = f"Source: {self.source}\nAssumptions: {assumed}"
        return {
            "engine": engine,
            "name": self.title,
            "description": description,
            **({"currency": self.currency} if self.currency else {}),
            "input": self.input,
        }


class StudyExample(Example):
    """A file in an engine's `studies` folder: a sweep of one of its examples."""

    example: str
    # Fields that replace the example's.
    input: dict[str, Any] = {}
    vary: dict[str, list[Any]]
    mode: str = "grid"

    def request(self, engine: str) -> dict[str, Any]:
        return {**super().request(engine), "vary": self.vary, "mode": self.mode}


@dataclass(frozen=True)
class Cost:
    """What a run will take, judged from its input alone."""

    # On one core.
    seconds: float
    # How many numbers the result will hold.
    result_values: int


@dataclass(frozen=True)
class Engine(Generic[InputT, ResultT]):
    name: str
    # Raised whenever the same input would give another result.
    version: int
    summary: str
    # The package that holds its `examples` folder.
    package: str
    input_model: type[InputT]
    result_model: type[ResultT]
    stages: Stages[InputT, Any, Any, Any, ResultT]
    check: Callable[[InputT, ResultT], list[Check]]
    estimate: Callable[[InputT], Cost]
    tables: Callable[[InputT, ResultT], Sequence[Table]]
    headline: Callable[[ResultT], Sequence[Figure]]
    always_queued: bool = False
    charts: Callable[[InputT, ResultT], Sequence[Chart]] = lambda _given, _result: ()
    # The input that has a `system` in place of the engine's own lists, if it takes one.
    system_model: type[BaseModel] | None = None
    # The fields that a file in `system_examples` leaves to the shared example of its name.
    example_system: Callable[[str], dict[str, Any]] = lambda _name: {}
    # Two or three sentences that say what a run found. The third argument is its currency.
    findings: Callable[[InputT, ResultT, str | None], Sequence[str]] = lambda *_: ()
    # What a report shows unasked: these headline figures, so many charts, and the open tables.
    key_figures: Sequence[str] = ()
    open_charts: int = 4
    views: Callable[[InputT, ResultT], Views] = lambda _given, _result: {}

    def model_for(self, fields: Iterable[str]) -> type[BaseModel]:
        """The model of an input with these fields. They may be paths, such as `system/loads`."""
        if self.system_model and any(map(_IN_SYSTEM, fields)):
            return self.system_model
        return self.input_model

    def read_input(self, document: Mapping[str, Any] | str | bytes) -> InputT:
        """An input in either form. Every function of the engine takes both."""
        fields = from_json(document) if isinstance(document, str | bytes) else document
        return cast(InputT, self.model_for(fields).model_validate(fields))

    @cached_property
    def examples(self) -> dict[str, Example]:
        return {name: Example.model_validate_json(text) for name, text in self._files("examples")}

    @cached_property
    def system_examples(self) -> dict[str, Example]:
        """Those that are inputs of `system_model`."""
        examples = {}
        for name, text in self._files("system_examples"):
            example = examples[name] = Example.model_validate_json(text)
            example.input |= self.example_system(name)
        return examples

    @property
    def all_examples(self) -> dict[str, Example]:
        return self.examples | self.system_examples

    @cached_property
    def studies(self) -> dict[str, StudyExample]:
        studies = {}
        for name, text in self._files("studies"):
            study = studies[name] = StudyExample.model_validate_json(text)
            study.input = self.examples[study.example].input | study.input
            study.currency = self.examples[study.example].currency
            study.assumptions += self.examples[study.example].assumptions
        return studies

    def _files(self, folder: str) -> list[tuple[str, bytes]]:
        place = files(self.package) / folder
        paths = place.iterdir() if place.is_dir() else ()
        return sorted((path.name.removesuffix(".json"), path.read_bytes()) for path in paths)

    def certify(self, given: InputT, result: ResultT) -> ResultT:
        """The result with its checks attached. One that fails any is never handed out."""
        checks = self.check(given, result)
        if failed := [check for check in checks if not check.passed]:
            named = ", ".join(f"{check.name} (residual {check.residual:.3g})" for check in failed)
            raise CheckFailedError(f"The result failed its own checks: {named}")
        return result.model_copy(update={"checks": checks})

    def solve(
        self, given: InputT, on_progress: Callable[[float], None] = lambda _: None
    ) -> ResultT:
        """Run every stage in this process."""
        reached: ResultT | Plan[Any, Any] = self.stages.plan(given)
        progress = 0.0
        while isinstance(reached, Plan):
            outcomes: list[Any] = []
            share = max(reached.progress - progress, 0) / max(len(reached.parts), 1)
            for part in reached.parts:
                halt_if_abandoned()
                if self.stages.follow and outcomes:
                    part = self.stages.follow(part, outcomes[-1])
                outcomes.append(self.stages.compute(given, reached.shared, part))
                on_progress(progress := progress + share)
            reached = self.stages.combine(given, reached.shared, outcomes)
        return self.certify(given, reached)

    def read_stored(
        self, input_json: str | bytes, result_json: str | bytes
    ) -> tuple[InputT, ResultT]:
        """A stored run as models. Fields that another release added are passed over."""
        given, model = self.read_input(input_json), self.result_model
        if isinstance(result_json, str) and len(result_json) > _LARGE_JSON:
            return given, model.model_validate(parse_sharing_floats(result_json), extra="ignore")
        return given, model.model_validate_json(result_json, extra="ignore")


AnyEngine = Engine[Any, Any]
