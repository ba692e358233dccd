"""The catalog: each engine's schemas and examples."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from fastapi import APIRouter

from api.proxy.prefix import Link
from engines.base.engine import AnyEngine, Example
from engines.base.fields import suggest
from engines.catalog import ENGINES
from store.errors import NotFoundError
from store.records import Record

router = APIRouter(prefix="/v1/engines", tags=["engines"])


class ExampleSummary(Record):
    name: str
    title: str
    source: str
    assumptions: list[str]
    """The figures that the source does not give."""
    url: Link


class EngineSummary(Record):
    name: str
    version: int
    """Raised whenever the same input would give another result."""
    summary: str
    always_queued: bool
    takes_system: bool = False
    """Whether its input may be a `system`, which several engines share."""
    examples: list[ExampleSummary]
    studies: list[ExampleSummary]


class EngineDetail(EngineSummary):
    input_schema: dict[str, Any]
    result_schema: dict[str, Any]
    system_input_schema: dict[str, Any] | None = None
    """Of the input that has a `system`; null if the engine takes none."""


class EngineList(Record):
    items: list[EngineSummary]


@router.get("")
def list_engines() -> EngineList:
    return EngineList(items=[_summary(engine) for engine in ENGINES.values()])


@router.get("/{name}")
def get_engine(name: str) -> EngineDetail:
    """An engine with the JSON schemas of its input and result."""
    return _detail(engine_named(name).name)


@router.get("/{name}/examples/{example}")
def get_example(name: str, example: str) -> dict[str, Any]:
    """A request that can be posted to /v1/runs unchanged."""
    return _request(name, engine_named(name).all_examples, example)


@router.get("/{name}/studies/{example}")
def get_example_study(name: str, example: str) -> dict[str, Any]:
    """A request that can be posted to /v1/studies unchanged."""
    return _request(name, engine_named(name).studies, example)


def _request(engine: str, examples: Mapping[str, Example], name: str) -> dict[str, Any]:
    if name not in examples:
        raise NotFoundError(f"No such example. {suggest(name, examples, 'examples')}")
    return examples[name].request(engine)


def engine_named(name: str) -> AnyEngine:
    if name not in ENGINES:
        raise NotFoundError(f"No such engine. {suggest(name, ENGINES, 'engines')}")
    return ENGINES[name]


def _summary(engine: AnyEngine) -> EngineSummary:
    return EngineSummary(
        name=engine.name,
        version=engine.version,
        summary=engine.summary,
        always_queued=engine.always_queued,
        takes_system=engine.system_model is not None,
        examples=_listed(f"{engine.name}/examples", engine.all_examples),
        studies=_listed(f"{engine.name}/studies", engine.studies),
    )


def _listed(path: str, examples: Mapping[str, Example]) -> list[ExampleSummary]:
    return [
        ExampleSummary(
            name=name,
            url=f"{router.prefix}/{path}/{name}",
            **example.model_dump(include={"title", "source", "assumptions"}),
        )
        for name, example in examples.items()
    ]


@cache
def _detail(name: str) -> EngineDetail:
    engine = ENGINES[name]
    return EngineDetail(
        **vars(_summary(engine)),
        input_schema=engine.input_model.model_json_schema(),
        result_schema=engine.result_model.model_json_schema(mode="serialization"),
        system_input_schema=engine.system_model.model_json_schema()
        if engine.system_model
        else None,
    )
