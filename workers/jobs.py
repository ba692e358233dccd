"""Performs one step of a run: an engine's stages, between the store's JSON and its models."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar, cast

import structlog
from pydantic import BaseModel

from engines.base.bulk import json_pieces
from engines.base.engine import AnyEngine
from engines.base.errors import EngineError
from engines.base.results import EngineResult, Notice
from engines.base.stages import Plan
from engines.catalog import ENGINES
from store.packing import pack
from store.records import Ending, ErrorCode
from store.work import Job, PartOutcome, Report, Round, StepKind
from workers.exports.overview import Overview

log = structlog.get_logger(__name__)

ReportT = TypeVar("ReportT", bound=Report)

_FEW_VALUES = 50_000


def perform(job: Job) -> Report:
    return _reporting_failure(lambda: _perform(job))


def solve_at_once(
    engine: AnyEngine,
    given: BaseModel,
    warnings: Sequence[Notice] = (),
    on_progress: Callable[[float], None] = lambda _: None,
) -> Ending:
    return _reporting_failure(lambda: _success(engine, engine.solve(given, on_progress), warnings))


def _success(
    engine: AnyEngine,
    result: EngineResult,
    warnings: Sequence[Notice],
    large: Any = None,
    currency: str | None = None,
) -> Ending:
    """`large` is the input of a result that is packed as it is written, never held as text."""
    own = result.warnings
    result.warnings = [*warnings, *own]
    shown = Ending(figures=engine.headline(result), warnings=own)
    if large is None:
        return replace(shown, result=result.model_dump_json())
    overview = Overview.of(engine, large, result, currency).model_dump_json()
    return replace(shown, packed=pack(json_pieces(result)), overview=overview)


def _reporting_failure(work: Callable[[], ReportT]) -> ReportT | Ending:
    try:
        return work()
    except EngineError as error:
        return Ending.failure(cast(ErrorCode, error.code), str(error))
    except Exception as error:
        log.exception("engine_crashed")
        return Ending.failure(
            "internal",
            f"The engine stopped on a fault of its own ({type(error).__name__}). "
            "The service's log has the details under this run's id",
        )


def _perform(job: Job) -> Report:
    engine = ENGINES[job.engine]
    stages = engine.stages
    given = engine.read_input(job.input)
    if job.kind is StepKind.PLAN:
        return _advance(job, given, stages.plan(given))
    shared = stages.shared_model.model_validate_json(job.shared)
    outcomes = [stages.outcome_model.model_validate_json(outcome) for outcome in job.outcomes]
    if job.kind is StepKind.COMBINE:
        return _advance(job, given, stages.combine(given, shared, outcomes))
    part = stages.part_model.model_validate_json(job.part)
    if stages.follow and job.kind is StepKind.SEQUEL:
        part = stages.follow(part, *outcomes)
    return PartOutcome(stages.compute(given, shared, part).model_dump_json())


def _advance(job: Job, given: BaseModel, reached: Any) -> Ending | Round:
    """Go on in place for as long as there is nothing to share with other workers."""
    engine = ENGINES[job.engine]
    while isinstance(reached, Plan):
        if len(reached.parts) > 1:
            parts = [part.model_dump_json() for part in reached.parts]
            in_order = engine.stages.follow is not None
            return Round(reached.shared.model_dump_json(), parts, reached.progress, in_order)
        outcomes = [engine.stages.compute(given, reached.shared, part) for part in reached.parts]
        reached = engine.stages.combine(given, reached.shared, outcomes)
    result = engine.certify(given, reached)
    warnings = [Notice(**notice) for notice in job.warnings]
    is_large = engine.estimate(given).result_values > _FEW_VALUES
    return _success(engine, result, warnings, given if is_large else None, job.currency)
