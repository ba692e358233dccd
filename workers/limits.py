"""The limits on what a run may ask for, and on how many may wait."""

from typing import Any

from pydantic import BaseModel

from engines.base.engine import Cost
from engines.base.fields import Location
from engines.base.pointers import InvalidInputError, pointer_to
from engines.base.shape import list_too_long
from store import backlog
from store.database import Database
from workers.settings import WorkerSettings


class QueueFullError(Exception):
    """The same request may be accepted once some of the workspace's runs have started."""


def require_room(database: Database, workspace: str, runs: int, settings: WorkerSettings) -> None:
    queued = backlog.queued_runs(database, workspace)
    if queued + runs > settings.max_queued_runs:
        raise QueueFullError(
            f"The workspace's queue holds {queued:,}, and {runs:,} more would exceed the limit of "
            f"{settings.max_queued_runs:,} runs (GRIDCLEAR_MAX_QUEUED_RUNS): "
            "wait for some to start, or cancel some"
        )


def require_points(points: int, settings: WorkerSettings) -> None:
    for most, setting in (
        (settings.max_study_points, "GRIDCLEAR_MAX_STUDY_POINTS"),
        (settings.max_queued_runs, "GRIDCLEAR_MAX_QUEUED_RUNS"),
    ):
        if points > most:
            message = f"This makes more than {most:,} points ({setting}): vary less"
            raise InvalidInputError.at("/vary", message)


def require_study_result(values: int, given: BaseModel, settings: WorkerSettings) -> None:
    """`values` is a count of the numbers in its points' results, and `given` one point's input."""
    if values > settings.max_study_result_values:
        can_summarise = getattr(given, "detail", "summary") != "summary"
        advice = 'set "detail": "summary", or vary less' if can_summarise else "vary less"
        raise InvalidInputError.at(
            "/vary",
            f"The points' results would hold about {values:,} numbers or more, and the limit is "
            f"{settings.max_study_result_values:,} (GRIDCLEAR_MAX_STUDY_RESULT_VALUES): {advice}",
        )


def count_values(document: dict[str, Any], settings: WorkerSettings) -> int:
    """About how many values an input holds. It refuses a list too long, as a file's may be."""
    values = 0
    pending: list[tuple[Location, Any]] = [(("input",), document)]
    while pending:
        location, node = pending.pop()
        values += len(node)
        is_list = isinstance(node, list)
        if is_list and len(node) > settings.max_list_items:
            raise list_too_long(pointer_to(*location), settings)
        # A series is not searched: validation refuses whatever is nested in one.
        if is_list and node and isinstance(node[0], int | float):
            continue
        for step, child in enumerate(node) if is_list else node.items():
            if isinstance(child, (dict, list)):
                pending.append(((*location, step), child))
    return values


def require_scenarios(given: BaseModel, settings: WorkerSettings) -> None:
    for field in ("scenarios", "pilot_scenarios"):
        if vars(given).get(field, 0) > settings.max_scenarios:
            raise InvalidInputError.at(
                pointer_to("input", field),
                f"Give at most {settings.max_scenarios:,} scenarios (GRIDCLEAR_MAX_SCENARIOS)",
            )


def require_affordable(given: BaseModel, cost: Cost, settings: WorkerSettings) -> None:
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
