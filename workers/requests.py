"""A request for a run, from the JSON that was sent to a validated input within the limits."""

from dataclasses import dataclass, field
from typing import Annotated, Any, TypeVar, cast

from pydantic import AfterValidator, BaseModel, Field, ValidationError

from engines.base.engine import AnyEngine, Cost
from engines.base.fields import InputModel, refuse, refuse_all, suggest, text
from engines.base.pointers import InvalidInputError
from engines.base.results import Notice
from engines.base.validators import failing_fast
from engines.catalog import ENGINES
from formats.currencies import Currency, distinct
from formats.reader import Filled
from workers import limits
from workers.settings import WorkerSettings

ModelT = TypeVar("ModelT", bound=BaseModel)

# In a larger input, only the first faulty item of each list is reported.
MOST_VALUES_REPORTED_IN_FULL = 2000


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
    currency: Currency | None = None
    """A label for money, such as EUR. It converts nothing. Without it, files' headers give it."""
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

    @property
    def currency(self) -> str | None:
        return self.request.currency or self.filled.currency

    @property
    def warnings(self) -> list[Notice]:
        named = {name: distinct(found) for name, found in self.filled.currencies.items()}
        if self.request.currency:
            named = {"the request": [self.request.currency], **named}
        # One table that mixes them has had its own warning.
        if (
            len(named) < 2
            or len(distinct([each for found in named.values() for each in found])) < 2
        ):
            return self.filled.warnings
        stated = "; ".join(f"{name} has {' and '.join(found)}" for name, found in named.items())
        message = f"Money is given in several currencies and is not converted: {stated}"
        return [*self.filled.warnings, Notice(code="mixed_currencies", message=message)]


@dataclass(frozen=True)
class Resolved:
    """A request whose input the engine has accepted."""

    gathered: Gathered
    engine: AnyEngine
    given: BaseModel
    cost: Cost


def validate(
    model: type[ModelT], document: Any, prefix: str = "", *, fail_fast: bool = False
) -> ModelT:
    try:
        if fail_fast:
            return cast(ModelT, failing_fast(model).validate_python(document))
        return model.model_validate(document)
    except ValidationError as error:
        raise InvalidInputError.of(error, document, prefix) from None


def resolve(gathered: Gathered, settings: WorkerSettings) -> Resolved:
    engine, document = ENGINES[gathered.request.engine], gathered.filled.document
    try:
        large = limits.count_values(document, settings) > MOST_VALUES_REPORTED_IN_FULL
        given = validate(engine.model_for(document), document, "/input", fail_fast=large)
    except InvalidInputError as error:
        raise InvalidInputError(map(gathered.filled.trace, error.faults)) from None
    limits.require_scenarios(given, settings)
    cost = engine.estimate(given)
    limits.require_affordable(given, cost, settings)
    return Resolved(gathered, engine, given, cost)
