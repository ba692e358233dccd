"""Sweeps: a run for each point, and one table that compares them."""

from functools import partial
from typing import Annotated, Any, Self

from fastapi import APIRouter, Query, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse

from api import openapi
from api.bodies import RawBody
from api.dependencies import Id, IdempotencyKey, Prefer, Preferences, TheService, Workspace
from api.downloads import (
    CSV,
    XLSX,
    built_csv,
    built_report,
    built_workbook,
    documented_file,
)
from api.forms import FormParts
from api.paging import IdFilter, NameFilter, PageQuery
from api.problems import documented
from api.proxy.prefix import Link
from api.waiting import UntilFinal, Wait, until_final
from engines.base.documents import parse_json
from store import studies
from store.records import Record, Status, StudyRecord
from workers.comparison import Comparison
from workers.exports import products
from workers.exports.products import Order, Product
from workers.forms import RunForm
from workers.requests import EngineName, validate
from workers.service import Service
from workers.studies import StudyRequest, submit_study
from workers.submit import idempotency_of

router = APIRouter(prefix="/v1/studies", tags=["studies"])


class Study(StudyRecord):
    links: dict[str, Link]

    @classmethod
    def of(cls, record: StudyRecord) -> Self:
        here = f"{router.prefix}/{record.id}"
        links = {
            "self": here,
            "runs": f"/v1/runs?study={record.id}",
            "table": f"{here}/table",
            "csv": f"{here}/table.csv",
            "workbook": f"{here}/table.xlsx",
            "report": f"{here}/report",
        }
        if not record.status.is_final:
            links["cancel"] = f"{here}/cancel"
        return cls(**vars(record), links=links)


class StudyPage(Record):
    items: list[Study]
    next_cursor: str | None


class StudyQuery(PageQuery):
    engine: EngineName | None = None
    name: NameFilter | None = None
    """Text that the name holds, in either case."""
    status: Status | None = None
    schedule: IdFilter | None = None


_POSTED: dict[int | str, dict[str, Any]] = {
    201: {"model": Study, "description": "The study has finished", "headers": openapi.MADE_ONCE},
    202: {
        "description": "The study is stored and will be computed",
        "headers": openapi.MADE_ONCE | openapi.RETRY_AFTER,
    },
    **documented(400, 413),
}


@router.post(
    "", status_code=202, responses=_POSTED, openapi_extra=openapi.json_body("StudyRequest")
)
async def create_study(
    body: RawBody,
    response: Response,
    service: TheService,
    workspace: Workspace,
    prefer: Prefer,
    key: IdempotencyKey = None,
    waiting: UntilFinal = until_final,
) -> Study:
    """Validate every point, then queue a run for each."""

    def accept() -> tuple[StudyRecord, bool]:
        document = parse_json(body)
        read_request = partial(validate, StudyRequest, document)
        return submit_study(
            service, workspace, read_request, idempotency_of(key, "study", document)
        )

    return await _answer(
        await run_in_threadpool(accept), response, service, workspace, prefer, waiting
    )


@router.post(
    "/from-files",
    status_code=202,
    responses=_POSTED | documented(415),
    openapi_extra=openapi.STUDY_FORM,
)
async def create_study_from_files(
    parts: FormParts,
    response: Response,
    service: TheService,
    workspace: Workspace,
    prefer: Prefer,
    key: IdempotencyKey = None,
    waiting: UntilFinal = until_final,
) -> Study:
    """Store a study whose input is filled from files. `vary` may point into what they hold."""

    def accept() -> tuple[StudyRecord, bool]:
        form = RunForm.of(parts)
        once = idempotency_of(key, "study", form.fingerprint())
        return submit_study(service, workspace, form.study, once, form.sources)

    return await _answer(
        await run_in_threadpool(accept), response, service, workspace, prefer, waiting
    )


async def _answer(
    submitted: tuple[StudyRecord, bool],
    response: Response,
    service: Service,
    workspace: str,
    prefer: Preferences,
    waiting: Wait,
) -> Study:
    record, replayed = submitted
    read = partial(studies.get, service.database, workspace, record.id)
    study = Study.of(await waiting(record, read, prefer.wait_seconds))
    response.status_code = 201 if study.status.is_final else 202
    response.headers["Location"] = study.links["self"]
    if not study.status.is_final:
        response.headers["Retry-After"] = "1"
    if replayed:
        response.headers["Idempotent-Replayed"] = "true"
    return study


@router.get("")
def list_studies(
    query: Annotated[StudyQuery, Query()], service: TheService, workspace: Workspace
) -> StudyPage:
    """Newest first."""
    wanted = {"engine": query.engine, "status": query.status, "schedule_id": query.schedule}
    found, cursor = studies.search(
        service.database, workspace, query.limit, query.after, name_holds=query.name, **wanted
    )
    return StudyPage(items=list(map(Study.of, found)), next_cursor=cursor and cursor.encode())


@router.get("/{id}")
async def get_study(
    study_id: Id,
    service: TheService,
    workspace: Workspace,
    prefer: Prefer,
    waiting: UntilFinal = until_final,
) -> Study:
    """The study's status and progress."""
    read = partial(studies.get, service.database, workspace, study_id)
    return Study.of(await waiting(await run_in_threadpool(read), read, prefer.wait_seconds))


@router.get("/{id}/table")
def get_comparison(study_id: Id, service: TheService, workspace: Workspace) -> Comparison:
    """A row for each point, finished or not."""
    return Comparison.load(service.database, workspace, study_id)


def _order(product: Product, service: Service, workspace: str, study_id: str) -> Order:
    """A study that is not there is refused before it takes a builder."""
    return Order(product, workspace, studies.get(service.database, workspace, study_id).id)


@router.get("/{id}/table.csv", response_class=Response, responses=documented_file(CSV))
def get_comparison_csv(study_id: Id, service: TheService, workspace: Workspace) -> Response:
    order = _order(products.study_table, service, workspace, study_id)
    return built_csv(order, f"study-{study_id[:8]}")


@router.get("/{id}/table.xlsx", response_class=Response, responses=documented_file(XLSX))
def get_comparison_workbook(study_id: Id, service: TheService, workspace: Workspace) -> Response:
    order = _order(products.study_workbook, service, workspace, study_id)
    return built_workbook(order, f"study-{study_id[:8]}")


@router.get("/{id}/report", response_class=HTMLResponse)
def get_study_report(study_id: Id, service: TheService, workspace: Workspace) -> Response:
    """Each headline figure against what was varied, on one self-contained page."""
    return built_report(_order(products.study_page, service, workspace, study_id))


@router.post("/{id}/cancel", responses=documented(409))
def cancel_study(study_id: Id, service: TheService, workspace: Workspace) -> Study:
    """Stop the points that have not finished."""
    return Study.of(studies.cancel(service.database, workspace, study_id))


@router.delete("/{id}", status_code=204, responses=documented(409))
def delete_study(study_id: Id, service: TheService, workspace: Workspace) -> None:
    """Remove a finished study with its runs."""
    studies.delete(service.database, workspace, study_id)
