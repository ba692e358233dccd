"""Files kept under a name, for runs to fill their inputs from."""

from typing import Annotated

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from api import openapi
from api.bodies import UnreadBody, file_body
from api.dependencies import TheService, Workspace
from api.downloads import attachment, documented_file
from api.forms import form_parts, is_multipart
from api.paging import PageQuery
from api.problems import documented
from engines.base.documents import parse_json
from engines.base.pointers import InvalidInputError, pointer_to
from formats.files import FileOptions, Upload
from formats.reader import Source
from store import datasets
from store.records import DatasetRecord, Record
from workers.datasets import name_and_version, save
from workers.requests import DATASET_NAME, DATASET_REFERENCE, validate

router = APIRouter(prefix="/v1/datasets", tags=["datasets"])

_BYTES = "application/octet-stream"

Name = Annotated[str, Path(pattern=f"^{DATASET_NAME}$")]
Reference = Annotated[
    str, Path(pattern=DATASET_REFERENCE, description="`load` for the newest version, or `load@3`.")
]


class DatasetPage(Record):
    items: list[DatasetRecord]
    next_cursor: str | None


@router.put(
    "/{name}",
    status_code=201,
    responses={201: {"headers": openapi.LOCATION}, **documented(400, 413)},
    openapi_extra=openapi.DATASET_BODY,
)
async def put_dataset(
    name: Name,
    options: Annotated[FileOptions, Query()],
    body: UnreadBody,
    request: Request,
    response: Response,
    service: TheService,
    workspace: Workspace,
) -> DatasetRecord:
    """Add a version. The body is the file, or a form of the file and its `options` as JSON."""
    if len(request.query_params.getlist("where")) > 1:
        raise InvalidInputError.at("/query/where", "Give it once, as JSON with all of its columns")
    # Read here, not as a dependency, which would run even for a bad name or option.
    if is_multipart(request):
        parts = await form_parts(request, body, is_file=lambda part: part != "options")
        source = _from_form(parts, options)
    else:
        source = Source(Upload(await file_body(request) if body is None else body, options), "")
    saved = await run_in_threadpool(save, service.database, workspace, name, source)
    response.headers["Location"] = f"{router.prefix}/{saved.reference}"
    return saved


def _from_form(parts: dict[str, bytes], options: FileOptions) -> Source:
    if text := parts.pop("options", None):
        stated = validate(FileOptions, parse_json(text, "/options"), "/options")
        options = options.model_copy(update=stated.model_dump(exclude_none=True))
    if len(parts) != 1:
        raise InvalidInputError.at("", "Send one file, and optionally `options` as JSON text")
    name, content = parts.popitem()
    return Source(Upload(content, options), pointer_to(name))


@router.get("")
def list_datasets(
    query: Annotated[PageQuery, Query()], service: TheService, workspace: Workspace
) -> DatasetPage:
    """The newest version of each dataset."""
    found, cursor = datasets.search(service.database, workspace, None, query.limit, query.after)
    return DatasetPage(items=found, next_cursor=cursor and cursor.encode())


@router.get("/{name}")
def get_dataset(name: Reference, service: TheService, workspace: Workspace) -> DatasetRecord:
    return datasets.get(service.database, workspace, *name_and_version(name))


@router.get("/{name}/versions")
def list_dataset_versions(
    name: Name, query: Annotated[PageQuery, Query()], service: TheService, workspace: Workspace
) -> DatasetPage:
    datasets.get(service.database, workspace, name)
    found, cursor = datasets.search(service.database, workspace, name, query.limit, query.after)
    return DatasetPage(items=found, next_cursor=cursor and cursor.encode())


@router.get("/{name}/content", response_class=Response, responses=documented_file(_BYTES))
def get_dataset_content(name: Reference, service: TheService, workspace: Workspace) -> Response:
    """The file as it was uploaded."""
    found, content = datasets.get_with_content(service.database, workspace, *name_and_version(name))
    return Response(content, headers=attachment(found.name), media_type=_BYTES)


@router.delete("/{name}", status_code=204)
def delete_dataset(name: Name, service: TheService, workspace: Workspace) -> None:
    """Remove every version. Runs keep the inputs that they read."""
    datasets.delete(service.database, workspace, name)
