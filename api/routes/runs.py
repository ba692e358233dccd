"""Posting, reading, listing, cancelling and removing runs."""

import re
from datetime import UTC, datetime
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from api import openapi
from api.bodies import RawBody
from api.dependencies import Id, IdempotencyKey, Prefer, Preferences, TheService, Workspace
from api.downloads import JSON, json_response
from api.forms import FormParts
from api.paging import IdFilter, NameFilter, PageQuery
from api.problems import documented
from api.views import AnyResult, FinishedRun, Run, RunPage
from api.waiting import UntilFinal, Wait, until_final
from engines.base.documents import parse_json
from engines.base.fields import text
from engines.base.timeline import Moment
from store import results, runs
from store.records import Status
from workers.datasets import gather
from workers.forms import RunForm
from workers.requests import EngineName, RunRequest, validate
from workers.rerun.request import request_json
from workers.service import Service
from workers.submit import Submitted, idempotency_of, submit

router = APIRouter(prefix="/v1/runs", tags=["runs"])

POSTED: dict[int | str, dict[str, Any]] = {
    201: {
        "model": FinishedRun,
        "description": "The run has finished",
        "headers": openapi.MADE_ONCE,
    },
    202: {
        "model": Run,
        "description": "The run is stored and will be computed",
        "headers": openapi.MADE_ONCE | openapi.RETRY_AFTER,
    },
    **documented(400, 413),
}


@router.post("", status_code=201, responses=POSTED, openapi_extra=openapi.json_body("RunRequest"))
async def create_run(
    body: RawBody,
    service: TheService,
    workspace: Workspace,
    prefer: Prefer,
    key: IdempotencyKey = None,
    waiting: UntilFinal = until_final,
) -> Response:
    """Store a run. A quick one is solved at once; any other is queued."""

    def accept() -> Submitted:
        document = parse_json(body)
        return submit(
            service,
            workspace,
            lambda: gather(service.database, workspace, validate(RunRequest, document)),
            idempotency_of(key, "run", document),
            always_queue=prefer.respond_async,
        )

    return await answer_post(service, workspace, await run_in_threadpool(accept), prefer, waiting)


@router.post(
    "/from-files",
    status_code=201,
    responses=POSTED | documented(415),
    openapi_extra=openapi.RUN_FORM,
)
async def create_run_from_files(
    parts: FormParts,
    service: TheService,
    workspace: Workspace,
    prefer: Prefer,
    key: IdempotencyKey = None,
    waiting: UntilFinal = until_final,
) -> Response:
    """Store a run whose input is filled from files, each named after the field that it fills."""

    def accept() -> Submitted:
        form = RunForm.of(parts)
        return submit(
            service,
            workspace,
            lambda: gather(service.database, workspace, form.request(), form.sources()),
            idempotency_of(key, "run", form.fingerprint()),
            always_queue=prefer.respond_async,
        )

    return await answer_post(service, workspace, await run_in_threadpool(accept), prefer, waiting)


async def answer_post(
    service: Service,
    workspace: str,
    submitted: Submitted,
    prefer: Preferences,
    waiting: Wait = until_final,
) -> Response:
    address = (service.database, workspace, submitted.run.id)
    run = await waiting(submitted.run, partial(runs.get, *address), prefer.wait_seconds)
    view = Run.of(run)
    headers = {"Location": view.links["self"]}
    if submitted.replayed:
        headers["Idempotent-Replayed"] = "true"
    if not run.status.is_final:
        return Response(view.model_dump_json(), 202, {**headers, "Retry-After": "1"}, JSON)
    # The stored text is spliced in: a large result is never parsed only to be written again.
    opening = f'{view.model_dump_json()[:-1]},"result":'
    if submitted.result_json is None and run.status is Status.SUCCEEDED:
        stored = await run_in_threadpool(results.of, service.database, workspace, run)
        return json_response(stored, 201, headers, opening + "%s}")
    return Response(f"{opening}{submitted.result_json or 'null'}}}", 201, headers, JSON)


class RunQuery(PageQuery):
    engine: EngineName | None = None
    name: NameFilter | None = None
    """Text that the name holds, in either case."""
    points: bool = True
    """With `false`, the points of studies are left out, unless `study` is given."""
    status: list[Status] = []  # noqa: RUF012
    """Repeat it to allow several."""
    label: Annotated[list[Annotated[str, *text(301)]], Field(max_length=20)] = []  # noqa: RUF012
    """`key=value`, or `key` for any value. Repeat it to require several."""
    study: IdFilter | None = None
    schedule: IdFilter | None = None
    created_after: Moment | None = None
    """At or after this time; UTC unless it has an offset."""
    created_before: Moment | None = None

    def wanted(self) -> runs.RunFilter:
        parted = [re.split("[=:]", label, maxsplit=1) for label in self.label]
        return runs.RunFilter(
            engine=self.engine,
            name=self.name,
            with_points=self.points,
            study_id=self.study,
            schedule_id=self.schedule,
            statuses=self.status,
            labels=[(key, value[0] if value else None) for key, *value in parted],
            created_after=_instant(self.created_after),
            created_before=_instant(self.created_before),
        )


def _instant(moment: datetime | None) -> datetime | None:
    return moment and moment.replace(tzinfo=moment.tzinfo or UTC)


@router.get("")
def list_runs(
    query: Annotated[RunQuery, Query()], service: TheService, workspace: Workspace
) -> RunPage:
    """Newest first, without inputs or results."""
    found, cursor = runs.search(
        service.database, workspace, query.wanted(), query.limit, query.after
    )
    return RunPage(items=[Run.of(run) for run in found], next_cursor=cursor and cursor.encode())


@router.get("/{id}")
async def get_run(
    run_id: Id,
    service: TheService,
    workspace: Workspace,
    prefer: Prefer,
    waiting: UntilFinal = until_final,
) -> Run:
    """The run's status and progress."""
    read = partial(runs.get, service.database, workspace, run_id)
    return Run.of(await waiting(await run_in_threadpool(read), read, prefer.wait_seconds))


@router.get("/{id}/input", response_model=dict[str, Any])
def get_input(run_id: Id, service: TheService, workspace: Workspace) -> Response:
    """The input with its defaults and seed filled in. `request` has it ready to post."""
    return Response(runs.input_json(service.database, workspace, run_id), media_type=JSON)


@router.get("/{id}/request", response_model=dict[str, Any])
def get_request(run_id: Id, service: TheService, workspace: Workspace) -> Response:
    """A body that repeats the run when it is posted to /v1/runs."""
    return Response(request_json(service.database, workspace, run_id), media_type=JSON)


@router.get("/{id}/result", response_model=AnyResult, responses=documented(409))
def get_result(run_id: Id, service: TheService, workspace: Workspace) -> Response:
    """The engine's result, once the run has succeeded."""
    return json_response(runs.result(service.database, workspace, run_id))


@router.post("/{id}/cancel", responses=documented(409))
def cancel_run(run_id: Id, service: TheService, workspace: Workspace) -> Run:
    """Stop a run. Cancelling it again does no harm."""
    return Run.of(runs.cancel(service.database, workspace, run_id))


@router.delete("/{id}", status_code=204, responses=documented(409))
def delete_run(run_id: Id, service: TheService, workspace: Workspace) -> None:
    """Remove a finished run with its input and result."""
    runs.delete(service.database, workspace, run_id)
