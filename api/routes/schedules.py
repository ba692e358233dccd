"""Runs and studies that start themselves."""

from functools import partial
from typing import Annotated, Any, Self

from fastapi import APIRouter, Query, Response

from api import openapi
from api.bodies import RawBody
from api.dependencies import Id, IdempotencyKey, TheService, Workspace
from api.paging import PageQuery
from api.problems import documented
from api.proxy.prefix import Link
from engines.base.documents import parse_json
from store import schedules
from store.records import Record
from store.schedules import FiringRecord, ScheduleRecord
from workers.requests import validate
from workers.schedules import changing, creation
from workers.schedules.firing import fire_now
from workers.submit import idempotency_of

router = APIRouter(prefix="/v1/schedules", tags=["schedules"])


class Firing(FiringRecord):
    links: dict[str, Link]

    @classmethod
    def of(cls, record: FiringRecord) -> Self:
        links = {"schedule": f"{router.prefix}/{record.schedule_id}"}
        if record.status != "removed":
            if record.run_id:
                links["run"] = f"/v1/runs/{record.run_id}"
            if record.study_id:
                links["study"] = f"/v1/studies/{record.study_id}"
        return cls(**vars(record), links=links)


class Schedule(ScheduleRecord):
    last_firing: Firing | None
    links: dict[str, Link]

    @classmethod
    def of(cls, record: ScheduleRecord) -> Self:
        here = f"{router.prefix}/{record.id}"
        parts = ("request", "firings", "fire", "resume" if record.paused else "pause")
        made = "runs" if record.kind == "run" else "studies"
        links = {"self": here, **{part: f"{here}/{part}" for part in parts}}
        links[made] = f"/v1/{made}?schedule={record.id}"
        last = record.last_firing and Firing.of(record.last_firing)
        return cls.model_validate({**vars(record), "last_firing": last, "links": links})


class SchedulePage(Record):
    items: list[Schedule]
    next_cursor: str | None


class FiringPage(Record):
    items: list[Firing]
    next_cursor: str | None


def _mark(response: Response, location: str, replayed: bool) -> None:
    response.headers["Location"] = location
    if replayed:
        response.headers["Idempotent-Replayed"] = "true"


@router.post(
    "",
    status_code=201,
    responses={201: {"headers": openapi.MADE_ONCE}, **documented(400, 413)},
    openapi_extra=openapi.json_body("ScheduleRequest"),
)
def create_schedule(
    body: RawBody,
    response: Response,
    service: TheService,
    workspace: Workspace,
    key: IdempotencyKey = None,
) -> Schedule:
    """Start a run or a study at each time of `cron`, on the newest versions of its datasets."""
    document = parse_json(body)
    record, replayed = creation.create_schedule(
        service.database,
        workspace,
        partial(validate, creation.ScheduleRequest, document),
        service.settings,
        idempotency_of(key, "schedule", document),
    )
    schedule = Schedule.of(record)
    _mark(response, schedule.links["self"], replayed)
    return schedule


@router.get("")
def list_schedules(
    query: Annotated[PageQuery, Query()], service: TheService, workspace: Workspace
) -> SchedulePage:
    """Newest first."""
    found, cursor = schedules.search(service.database, workspace, query.limit, query.after)
    return SchedulePage(items=list(map(Schedule.of, found)), next_cursor=cursor and cursor.encode())


@router.get("/{id}")
def get_schedule(schedule_id: Id, service: TheService, workspace: Workspace) -> Schedule:
    """Its next time and its last firing."""
    return Schedule.of(schedules.get(service.database, workspace, schedule_id))


@router.patch(
    "/{id}", responses=documented(400, 413), openapi_extra=openapi.json_body("ScheduleChange")
)
def change_schedule(
    schedule_id: Id, body: RawBody, service: TheService, workspace: Workspace
) -> Schedule:
    """Replace the fields that are given. Its id and history stay, and a paused one stays paused."""
    address = (service.database, workspace, schedule_id)
    # One that is not there is 404, whatever the body is.
    schedules.get(*address)
    return Schedule.of(changing.change_schedule(*address, parse_json(body), service.settings))


@router.get("/{id}/request", response_model=dict[str, Any])
def get_schedule_request(schedule_id: Id, service: TheService, workspace: Workspace) -> Response:
    """The run or study that it starts."""
    request_json = schedules.request_json(service.database, workspace, schedule_id)
    return Response(request_json, media_type="application/json")


@router.get("/{id}/firings")
def list_firings(
    schedule_id: Id, query: Annotated[PageQuery, Query()], service: TheService, workspace: Workspace
) -> FiringPage:
    """Newest first, with those that could not start."""
    database = service.database
    found, cursor = schedules.history(database, workspace, schedule_id, query.limit, query.after)
    return FiringPage(items=list(map(Firing.of, found)), next_cursor=cursor and cursor.encode())


@router.post("/{id}/pause")
def pause_schedule(schedule_id: Id, service: TheService, workspace: Workspace) -> Schedule:
    """Stop firing. What it has started carries on."""
    return Schedule.of(schedules.set_next(service.database, workspace, schedule_id, None))


@router.post("/{id}/resume")
def resume_schedule(schedule_id: Id, service: TheService, workspace: Workspace) -> Schedule:
    """Fire again from the next time on."""
    return Schedule.of(creation.resume(service.database, workspace, schedule_id))


@router.post("/{id}/fire", status_code=201, responses={201: {"headers": openapi.MADE_ONCE}})
def fire_schedule(
    schedule_id: Id,
    response: Response,
    service: TheService,
    workspace: Workspace,
    key: IdempotencyKey = None,
) -> Firing:
    """Fire once now, even if paused. A firing that could not start has an `error`."""
    idempotency = idempotency_of(key, "firing", schedule_id)
    record, replayed = fire_now(service, workspace, schedule_id, idempotency)
    firing = Firing.of(record)
    history = f"{router.prefix}/{schedule_id}/firings"
    _mark(response, firing.links.get("run") or firing.links.get("study", history), replayed)
    return firing


@router.delete("/{id}", status_code=204)
def delete_schedule(schedule_id: Id, service: TheService, workspace: Workspace) -> None:
    """Remove it with its history. Its runs and studies stay."""
    schedules.delete(service.database, workspace, schedule_id)
