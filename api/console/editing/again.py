"""Forms that open filled from a run, a study or a schedule. All are sent to /new."""

from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Depends, Request, Response

from api.console.draft import SCHEDULE_NAME, Draft
from api.console.editing.form_page import form_page
from api.console.editing.kept import folded
from api.console.editing.origins import Origin
from api.console.session import Workspace, may_write
from api.dependencies import Id, TheService
from api.routes.engines import engine_named
from store.records import Submission
from store.schedules import ScheduleRecord
from workers.datasets import name_and_version

router = APIRouter(dependencies=[Depends(may_write)])

NEW_SCHEDULE = {SCHEDULE_NAME: "", "cron": "0 6 * * *"}
_EDITED = " (edited)"
_LONGEST_NAME = 200


@router.get("/runs/{id}/edit")
def edit_run(request: Request, run_id: Id, service: TheService, workspace: Workspace) -> Response:
    return form_page(request, _edited(Origin.of_run(service.database, workspace, run_id)))


@router.get("/runs/{id}/sweep")
def sweep_run(request: Request, run_id: Id, service: TheService, workspace: Workspace) -> Response:
    origin = Origin.of_run(service.database, workspace, run_id)
    return form_page(request, _draft(origin, {"vary": {}, "name": _name(origin)}))


@router.get("/runs/{id}/schedule")
def schedule_run(
    request: Request, run_id: Id, service: TheService, workspace: Workspace
) -> Response:
    return form_page(request, _scheduled(Origin.of_run(service.database, workspace, run_id)))


@router.get("/studies/{id}/edit")
def edit_study(
    request: Request, study_id: Id, service: TheService, workspace: Workspace
) -> Response:
    return form_page(request, _edited(Origin.of_study(service.database, workspace, study_id)))


@router.get("/studies/{id}/schedule")
def schedule_study(
    request: Request, study_id: Id, service: TheService, workspace: Workspace
) -> Response:
    return form_page(request, _scheduled(Origin.of_study(service.database, workspace, study_id)))


@router.get("/schedules/{id}/edit")
def edit_schedule(
    request: Request, schedule_id: Id, service: TheService, workspace: Workspace
) -> Response:
    origin = Origin.of_schedule(service.database, workspace, schedule_id)
    schedule = origin.record
    assert isinstance(schedule, ScheduleRecord)
    terms = {
        SCHEDULE_NAME: schedule.name,
        "cron": schedule.cron,
        "timezone": schedule.timezone,
        "max_dataset_age_hours": str(schedule.max_dataset_age_hours or "").removesuffix(".0"),
    }
    return form_page(request, _draft(origin, terms))


def _draft(origin: Origin, changes: dict[str, Any]) -> Draft:
    request = origin.request | changes | {"origin": origin.reference}
    request["input"] = folded(request["input"])
    return replace(Draft.of_request(engine_named(origin.record.engine), request), origin=origin)


def _name(origin: Origin) -> str:
    return (origin.record.name or "").removesuffix(_EDITED)


def _edited(origin: Origin) -> Draft:
    name = _name(origin)[: _LONGEST_NAME - len(_EDITED)]
    return _draft(origin, {"name": name and name + _EDITED})


def _scheduled(origin: Origin) -> Draft:
    """What came from a dataset will come from its newest version, and the seed is drawn anew."""
    made, given = origin.record, origin.request["input"]
    assert isinstance(made, Submission)
    changes = {
        **NEW_SCHEDULE,
        SCHEDULE_NAME: _name(origin),
        "name": "",
        "timezone": given.get("timezone", ""),
        "input": {field: value for field, value in given.items() if field != "seed"},
        "datasets": {field: name_and_version(read)[0] for field, read in made.datasets.items()},
    }
    return _draft(origin, changes)
