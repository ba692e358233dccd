"""A request for a run, from the JSON that was sent to a validated input within the limits."""

from dataclasses import dataclass, field
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, Field, ValidationError

from engines.base.engine import AnyEngine, Cost
from engines.base.fields import InputModel, refuse, refuse_all, suggest, text
from engines.base.pointers import InvalidInputError
from engines.catalog import ENGINES
from formats.reader import Filled
from workers.settings import WorkerSettings

ModelT = TypeVar("ModelT", bound=BaseModel)


def _known_engine(name: str) -> str:
    if name not in ENGINES:
        refuse((), f"Unknown engine. {suggest(name, ENGINES, 'engines')}")
    return name


def _searchable(labels: dict[str, str]) -> dict[str, str]:
    refuse_all(
        ((key,), "A label's key may not hold '=' or ':', which part it from its value in a filter")
        for key in labels
        if "=" in key or ":" in key
    )
    return labels


EngineName = Annotated[str, *text(100), AfterValidator(_known_engine)]
DATASET_NAME = r"[A-Za-z0-9][A-Za-z0-9._-]{0,99}"
DATASET_REFERENCE = rf"^{DATASET_NAME}(@[0-9]{{1,9}})?$"
DatasetReference = Annotated[str, Field(pattern=DATASET_REFERENCE)]
Labels = Annotated[
    dict[Annotated[str, *text(100)], Annotated[str, *text(200, shortest=0)]],
    Field(max_length=50),
    AfterValidator(_searchable),
]


class RunRequest(InputModel):
    engine: EngineName
    input: dict[str, Any]
    name: Annotated[str, *text(200, shortest=0)] | None = None
    description: Annotated[str, *text(10_000, shortest=0)] | None = None
    labels: Labels = Field(default_factory=dict)
    """Your own keys and values, to find the run by."""
    datasets: dict[Annotated[str, *text(500)], DatasetReference] = Field(
        default_factory=dict, max_length=200
    )
    """Input fields to fill from datasets: `load` for its newest version, or `load@3`."""
    webhook_url: Annotated[str, *text(2000)] | None = None
    """Called when it ends. Its host must be one that the operator allows."""


@dataclass(frozen=True)
class Gathered:
    """A request with its files and datasets read into its input."""

    request: RunRequest
    filled: Filled
    # The version that filled each field.
    datasets: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Resolved:
    """A request whose input the engine has accepted."""

    gathered: Gathered
    engine: AnyEngine
    given: BaseModel
    cost: Cost


def validate(model: type[ModelT], document: Any, prefix: str = "") -> ModelT:
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise InvalidInputError.of(error, document, prefix) from None


def resolve(gathered: Gathered, settings: WorkerSettings) -> Resolved:
    engine = ENGINES[gathered.request.engine]
    try:
        given = validate(engine.input_model, gathered.filled.document, "/input")
    except InvalidInputError as error:
        raise InvalidInputError(map(gathered.filled.trace, error.faults)) from None
    cost = engine.estimate(given)
    if cost.seconds > settings.max_estimated_seconds:
        raise InvalidInputError.at(
            "/input",
            f"This would take about {cost.seconds:,.0f} s of computing, and the limit is "
            f"{settings.max_estimated_seconds:,.0f} s (GRIDCLEAR_MAX_ESTIMATED_SECONDS): "
            "ask for less",
        )
    if cost.result_values > settings.max_result_values:
        advice = 'set "detail": "summary"' if hasattr(given, "detail") else "ask for less"
        raise InvalidInputError.at(
            "/input",
            f"The result would hold about {cost.result_values:,} numbers, and the limit is "
            f"{settings.max_result_values:,} (GRIDCLEAR_MAX_RESULT_VALUES): {advice}",
        )
    return Resolved(gathered, engine, given, cost)
