"""Makes a schedule's run or study from the datasets as they are now. Nothing is stored."""

from datetime import datetime

from engines.base.pointers import Fault, pointer_to
from store import datasets
from store.database import Database
from store.errors import NotFoundError
from store.schedules import FiringCode, NewRun, ScheduleRecord
from store.studies import NewStudy
from workers.datasets import gather, name_and_version
from workers.requests import RunRequest, resolve
from workers.settings import WorkerSettings
from workers.studies import StudyRequest, prepare_study
from workers.submit import new_run

Obstacle = tuple[FiringCode, Fault]


def pin_datasets(
    database: Database,
    workspace: str,
    schedule: ScheduleRecord,
    request: RunRequest,
    moment: datetime,
) -> tuple[RunRequest, list[Obstacle]]:
    """The request with its versions named, so that those judged here are those that are read."""
    versions = dict(request.datasets)
    obstacles: list[Obstacle] = []
    for field, reference in request.datasets.items():
        pointer = pointer_to(schedule.kind, "datasets", field)
        name, version = name_and_version(reference)
        try:
            found = datasets.get(database, workspace, name, version)
        except NotFoundError as error:
            fault = Fault(pointer=pointer, message=f"{error}: upload it first")
            obstacles.append(("dataset_missing", fault))
            continue
        versions[field] = found.reference
        age_hours = (moment - found.created_at).total_seconds() / 3600
        limit_hours = schedule.max_dataset_age_hours
        # Whoever names a version means that one, however old.
        if version is None and limit_hours is not None and age_hours > limit_hours:
            message = (
                f"{found.reference} is {age_hours:,.2f} hours old, and max_dataset_age_hours is "
                f"{limit_hours:g}: upload a newer version"
            )
            obstacles.append(("dataset_too_old", Fault(pointer=pointer, message=message)))
    return request.model_copy(update={"datasets": versions}), obstacles


def prepare(
    database: Database,
    workspace: str,
    request: RunRequest,
    settings: WorkerSettings,
    schedule_id: str,
) -> NewRun | NewStudy:
    if isinstance(request, StudyRequest):
        return prepare_study(database, workspace, request, settings, schedule_id)
    resolved = resolve(gather(database, workspace, request), settings)
    return NewRun(new_run(resolved, schedule_id), resolved.given.model_dump_json())
