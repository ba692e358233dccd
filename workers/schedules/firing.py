"""Fires schedules. Any number of processes may: the first to commit a time has it."""

import json
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta

import structlog

from engines.base.pointers import Fault, InvalidInputError
from store import clock, records, schedules, timetable
from store.audit import Actor, acting_as
from store.database import Database
from store.errors import NotFoundError, StoreUnavailableError
from store.idempotency import Idempotency, KeyTakenError
from store.records import Status, new_id
from store.schedules import (
    FiringCode,
    FiringError,
    FiringRecord,
    NewFiring,
    NewRun,
    ScheduleRecord,
    Trigger,
)
from workers.limits import QueueFullError, require_room
from workers.requests import RunRequest, validate
from workers.schedules.preparation import pin_datasets, prepare
from workers.schedules.rewinding import first_unfired, rewind
from workers.schedules.times import next_time
from workers.service import Service
from workers.settings import WorkerSettings
from workers.studies import StudyRequest
from workers.submit import once

log = structlog.get_logger(__name__)

_ON_TIME = timedelta(minutes=5)


def fire_due(
    database: Database,
    settings: WorkerSettings,
    wake: Callable[[], None],
    now: datetime | None = None,
) -> None:
    """Fire each schedule whose time has come. One that an outage stops is still due."""
    outage, began = None, now or clock.read(database)
    for workspace, schedule_id in schedules.due(database, began):
        try:
            with suppress(NotFoundError):
                moment = now or clock.read(database)
                if _fire_if_due(database, workspace, schedule_id, settings, moment):
                    wake()
        except StoreUnavailableError as error:
            outage = error
        except Exception:
            log.exception("schedule_broken", schedule_id=schedule_id)
    if outage:
        raise outage
    rewind(database, began)


def fire_now(
    service: Service, workspace: str, schedule_id: str, key: Idempotency | None = None
) -> tuple[FiringRecord, bool]:
    """An extra firing, paused or not, and whether an earlier request had made it."""
    database = service.database

    def commit(new: NewFiring) -> bool:
        schedules.commit_manual(database, workspace, new, key)
        return True

    def create() -> FiringRecord:
        schedule = schedules.get(database, workspace, schedule_id)
        firing = _begin(schedule, "manual", None, records.now())
        _fire(
            lambda: _prepare(database, workspace, schedule, firing, service.settings),
            firing,
            commit,
        )
        service.dispatcher.wake()
        return schedules.get_firing(database, workspace, firing.id)

    return once(database, workspace, key, create, schedules.get_firing)


def _fire_if_due(
    database: Database, workspace: str, schedule_id: str, settings: WorkerSettings, now: datetime
) -> bool:
    schedule = schedules.get(database, workspace, schedule_id)
    due_at = schedule.next_fire_at
    if due_at is None or due_at > now:
        return False
    try:
        following = next_time(schedule.cron, schedule.timezone, now)
    except (ValueError, LookupError) as error:
        # Its zone may have left the time zone database.
        cause = Fault(pointer="", message=f"Paused, as it has no next time. {error}")
        failed = _failed(_begin(schedule, "cron", due_at, now), "invalid_input", [cause])
        return schedules.commit_due(database, workspace, failed, None)
    if (unfired := first_unfired(database, schedule, due_at, now)) != due_at:
        moved = timetable.move(database, schedule_id, due_at, unfired)
        return moved and _fire_if_due(database, workspace, schedule_id, settings, now)
    late = now - due_at > _ON_TIME or next_time(schedule.cron, schedule.timezone, due_at) <= now
    firing = _begin(schedule, "catch_up" if late else "cron", due_at, now)
    with acting_as(Actor(schedule.key)):
        return _fire(
            lambda: _prepare(database, workspace, schedule, firing, settings),
            firing,
            lambda new: schedules.commit_due(database, workspace, new, following),
        )


def _begin(
    schedule: ScheduleRecord, trigger: Trigger, due_at: datetime | None, now: datetime
) -> FiringRecord:
    return FiringRecord(
        id=new_id(), schedule_id=schedule.id, trigger=trigger, due_at=due_at, created_at=now
    )


def _fire(
    make: Callable[[], NewFiring], firing: FiringRecord, commit: Callable[[NewFiring], bool]
) -> bool:
    try:
        new = make()
        committed = commit(new)
    except (StoreUnavailableError, NotFoundError, KeyTakenError):
        raise
    except Exception as error:
        log.exception("firing_broke", schedule_id=firing.schedule_id, firing_id=firing.id)
        message = f"The service met a fault of its own ({type(error).__name__}); its log has more"
        new = _failed(firing, "internal", [Fault(pointer="", message=message)])
        committed = commit(new)
    if committed:
        facts = new.firing.model_dump(mode="json", exclude={"id", "created_at"}, exclude_none=True)
        (log.info if new.made else log.warning)("schedule_fired", firing_id=firing.id, **facts)
    return committed


def _prepare(
    database: Database,
    workspace: str,
    schedule: ScheduleRecord,
    firing: FiringRecord,
    settings: WorkerSettings,
) -> NewFiring:
    schedule, request_json = schedules.get_with_request(database, workspace, schedule.id)
    document = json.loads(request_json)
    try:
        document["name"] = document.get("name") or schedule.name
        request = validate(StudyRequest if schedule.kind == "study" else RunRequest, document)
        request, obstacles = pin_datasets(database, workspace, schedule, request, firing.created_at)
        if obstacles:
            return _failed(firing, obstacles[0][0], [fault for _, fault in obstacles])
        made = prepare(database, workspace, request, settings, schedule.id)
        runs = 1 if isinstance(made, NewRun) else len(made.points)
        require_room(database, workspace, runs, settings)
    except QueueFullError as error:
        return _failed(firing, "queue_full", [Fault(pointer="", message=str(error))])
    except InvalidInputError as error:
        refused_host = any(fault.pointer == "/webhook_url" for fault in error.faults)
        code: FiringCode = "webhook_not_allowed" if refused_host else "invalid_input"
        return _failed(firing, code, error.under(f"/{schedule.kind}").faults)
    ids = {"run_id": made.run.id} if isinstance(made, NewRun) else {"study_id": made.study.id}
    return NewFiring(firing.model_copy(update=ids), made)


def _failed(firing: FiringRecord, code: FiringCode, faults: list[Fault]) -> NewFiring:
    error = FiringError(
        code=code,
        message="; ".join(map(str, faults))[:1000],
        errors=[fault for fault in faults if fault.pointer],
    )
    return NewFiring(firing.model_copy(update={"status": Status.FAILED, "error": error}))
