"""Makes an engine take a system. Its mathematics only ever sees its own input."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from engines.base.engine import Engine, ResultT
from engines.base.results import EngineResult
from engines.base.stages import InputT
from engines.system.example import example_system
from engines.system.request import SystemInput

T = TypeVar("T")


def own_input(given: Any) -> Any:
    return given.conversion.given if isinstance(given, SystemInput) else given


def _converting(function: Callable[..., T]) -> Callable[..., T]:
    return lambda given, *rest: function(own_input(given), *rest)


def taking_systems(
    model: type[SystemInput], engine: Engine[InputT, ResultT]
) -> Engine[InputT, ResultT]:
    stages = engine.stages

    def combine(given: Any, *rest: Any) -> Any:
        reached = stages.combine(own_input(given), *rest)
        if isinstance(given, SystemInput) and isinstance(reached, EngineResult):
            warnings = [*given.conversion.warnings, *reached.warnings]
            return reached.model_copy(update={"warnings": warnings})
        return reached

    plan, compute = _converting(stages.plan), _converting(stages.compute)
    return replace(
        engine,
        system_model=model,
        example_system=example_system,
        stages=replace(stages, plan=plan, compute=compute, combine=combine),
        check=_converting(engine.check),
        estimate=_converting(engine.estimate),
        tables=_converting(engine.tables),
        charts=_converting(engine.charts),
        findings=_converting(engine.findings),
        views=_converting(engine.views),
    )
