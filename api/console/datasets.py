"""The list of datasets, the versions of one, and uploading."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Depends, Path, Request, Response

from api.console.draft import parted
from api.console.file_options import OPTIONS, typed_options
from api.console.listing import read_listing
from api.console.pages import as_given, page
from api.console.refusals import REFUSALS, Placed, accepted, refused
from api.console.session import Workspace
from api.dependencies import TheService
from api.forms import Parts, page_form
from api.paging import PageQuery
from engines.base.pointers import Fault, InvalidInputError
from formats.files import FileOptions, Upload
from formats.reader import Source
from store import datasets
from store.errors import NotFoundError
from workers.datasets import save
from workers.requests import DATASET_NAME, validate
from workers.service import Service

router = APIRouter()

_FILE = "file-dataset"


async def _known_name(id: Annotated[str, Path()]) -> str:
    if not re.fullmatch(DATASET_NAME, id):
        raise NotFoundError("There is no dataset of this name")
    return id


DatasetName = Annotated[str, Depends(_known_name)]


@router.get("/datasets")
def list_datasets(request: Request, service: TheService, workspace: Workspace) -> Response:
    return _page(request, service, workspace, None, {})


@router.get("/datasets/{id}")
def show_dataset(
    request: Request, name: DatasetName, service: TheService, workspace: Workspace
) -> Response:
    """The next version is most likely read as the newest was."""
    newest = datasets.get(service.database, workspace, name)
    typed = {f"{_FILE}-{option}": as_given(value) for option, value in newest.options.items()}
    return _page(request, service, workspace, name, typed)


@router.post("/datasets")
def upload_dataset(
    request: Request,
    workspace: Workspace,
    parts: Annotated[Parts, Depends(page_form)],
    service: TheService,
) -> Response:
    typed, files = parted(parts, parts.dispositions)
    name = typed.get("name", "").strip()
    try:
        if faults := _missing(name, files):
            raise InvalidInputError(faults)
        options = validate(FileOptions, typed_options(typed, _FILE), "/options")
        save(service.database, workspace, name, Source(Upload(files[_FILE], options), "/file"))
    except REFUSALS as error:
        again = partial(_page, request, service, workspace, None, typed)
        return refused(request, error, _place, again)
    return accepted(request, f"/datasets/{name}")


def _missing(name: str, files: Mapping[str, bytes]) -> list[Fault]:
    faults = [] if _FILE in files else [Fault(pointer="/file", message="Choose a file")]
    if not re.fullmatch(DATASET_NAME, name):
        message = "Give up to 100 letters, digits and . _ -, beginning with a letter or a digit"
        faults.insert(0, Fault(pointer="/name", message=message))
    return faults


def _place(fault: Fault) -> Placed:
    match fault.pointer.split("/")[1:]:
        case ["name"]:
            return Placed("name", "Name", fault.message)
        case ["options", option, *_] if option in OPTIONS:
            return Placed(f"{_FILE}-{option}", OPTIONS[option].label, fault.message)
    return Placed(_FILE, "File", fault.message)


def _page(
    request: Request,
    service: Service,
    workspace: str,
    name: str | None,
    typed: Mapping[str, str],
    faults: Sequence[Placed] = (),
    status: int = 200,
) -> Response:
    listing = read_listing(request, PageQuery)
    found, cursor = (
        datasets.search(service.database, workspace, name, query.limit, query.after)
        if (query := listing.query)
        else ([], None)
    )
    shown = {"listing": listing, "items": found, "cursor": cursor, "name": name}
    form = {"typed": typed, "faults": faults, "options": OPTIONS}
    return page(request, "datasets", max(status, listing.status), **shown, **form)
