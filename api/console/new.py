"""Starting a run, a study or a schedule: from an example, the form, JSON or files."""

import secrets
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response

from api.console.draft import Draft
from api.console.editing.again import NEW_SCHEDULE
from api.console.editing.form_page import form_page
from api.console.editing.kept import Kept, folded
from api.console.editing.origins import origin_named
from api.console.editing.starting import refreshed, start_draft
from api.console.pages import as_data, page
from api.console.refusals import REFUSALS, accepted, refused
from api.console.session import Workspace, may_write
from api.dependencies import TheService
from api.forms import Parts, page_form
from api.routes.engines import engine_named, get_example, get_example_study
from workers.datasets import gather
from workers.forms import RunForm
from workers.service import Service

router = APIRouter(dependencies=[Depends(may_write)])

_READ_FOR_OUTLINE = {"engine", "input", "datasets"}


@router.get("/new")
def list_examples(request: Request) -> Response:
    return page(request, "examples", token=secrets.token_hex(16))


@router.get("/new/{engine}")
def edit(
    request: Request,
    engine: str,
    example: str = "",
    study: str | None = None,
    schedule: str | None = None,
) -> Response:
    """`study` with no name is a blank study."""
    terms = {} if schedule is None else NEW_SCHEDULE
    return form_page(request, _starting_point(engine, example, study, terms))


async def _form_for_engine(request: Request, engine: str) -> Parts:
    engine_named(engine)
    return await page_form(request)


_Form = Annotated[Parts, Depends(_form_for_engine)]


async def _dispositions(parts: _Form) -> bytes:
    """All that a draft needs of the body."""
    return parts.dispositions


@router.post("/new/{engine}")
def start(
    request: Request,
    engine: str,
    parts: _Form,
    body: Annotated[bytes, Depends(_dispositions)],
    service: TheService,
    workspace: Workspace,
) -> Response:
    draft = Draft.posted(engine_named(engine), parts, body)
    token = draft.typed.get("token") or secrets.token_hex(16)
    if draft.typed.keys() & {"example", "study"}:
        chosen = (draft.typed.get("example", ""), draft.typed.get("study"))
        draft = _starting_point(engine, *chosen, {"token": token})
    try:
        draft = _with_origin(service, workspace, draft)
        return accepted(request, start_draft(service, workspace, draft, token))
    except REFUSALS as error:
        return refused(request, error, draft.place, partial(form_page, request, draft))


@router.post("/new/{engine}/kept")
def open_kept(parts: _Form, service: TheService, workspace: Workspace) -> Response:
    """What the marks at `pointers`, one a line, stand for."""
    reference, pointers = (
        parts.get(n, b"").decode(errors="replace") for n in ("origin", "pointers")
    )
    origin = origin_named(service.database, workspace, reference)
    kept = Kept(origin and origin.request["input"])
    return as_data({pointer: kept.opened(pointer) for pointer in pointers.splitlines()})


@router.post("/new/{engine}/outline")
def outline(
    request: Request, engine: str, parts: _Form, service: TheService, workspace: Workspace
) -> Response:
    """The input with its files and datasets read in, so that a study can name what they hold."""
    draft = Draft.posted(engine_named(engine), parts, parts.dispositions)
    database = service.database
    try:
        draft = _with_origin(service, workspace, draft)
        form = refreshed(database, workspace, draft, draft.form())
        read = {name: form.document[name] for name in form.document.keys() & _READ_FOR_OUTLINE}
        gathered = gather(database, workspace, RunForm(read).request(), form.sources())
    except REFUSALS as error:
        return refused(request, error, draft.place, partial(form_page, request, draft))
    return as_data({"input": folded(gathered.filled.document, tables=False)})


def _with_origin(service: Service, workspace: str, draft: Draft) -> Draft:
    reference = draft.typed.get("origin", "")
    return replace(draft, origin=origin_named(service.database, workspace, reference))


def _starting_point(engine: str, example: str, study: str | None, more: dict[str, str]) -> Draft:
    request: dict[str, Any] = {"input": {}}
    if study is not None:
        request = get_example_study(engine, study) if study else {**request, "vary": {}}
    elif example:
        request = get_example(engine, example)
    return Draft.of_request(engine_named(engine), request | more)
