"""Starting a run or a study: from an example, edited JSON or files."""

import hashlib
import json
import secrets
from collections.abc import Sequence
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response

from api.console.draft import Draft, Placed
from api.console.pages import page, redirect
from api.console.session import Workspace
from api.dependencies import TheService
from api.forms import Parts, page_form
from api.problems import as_problem
from api.routes.engines import engine_named, get_example, get_example_study
from engines.base.pointers import InvalidInputError
from formats.files import FileOptions
from store.errors import StoreUnavailableError
from workers.datasets import gather
from workers.limits import QueueFullError
from workers.requests import validate
from workers.service import Service
from workers.studies import StudyRequest, submit_study
from workers.submit import idempotency_of, submit

router = APIRouter()


def _options() -> dict[str, tuple[str, list[str]]]:
    """Each option of a file: what it means, and its choices if it has any."""
    return {
        name: (schema["description"], _choices(schema["anyOf"][0]))
        for name, schema in FileOptions.model_json_schema()["properties"].items()
    }


def _choices(schema: dict[str, Any]) -> list[str]:
    if schema.get("type") == "boolean":
        return ["true"]
    return [schema["const"]] if "const" in schema else list(schema.get("enum", []))


_OPTIONS = _options()


@router.get("/new")
def list_examples(request: Request) -> Response:
    request.state.caller.require_rights_for("POST")
    return page(request, "examples", token=secrets.token_hex(16))


@router.get("/new/{engine}")
def edit(request: Request, engine: str, example: str = "", study: str | None = None) -> Response:
    """`study` with no name is a blank study."""
    request.state.caller.require_rights_for("POST")
    return _form(request, _starting_point(engine, example, study))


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
        draft = _starting_point(engine, draft.typed.get("example", ""), draft.typed.get("study"))
    try:
        return redirect(_submit(service, workspace, draft, token))
    except (InvalidInputError, QueueFullError, StoreUnavailableError) as error:
        refusal = as_problem(error)
    problem = refusal.problem
    faults = [draft.place(fault) for fault in problem.errors] or [Placed(None, "", problem.detail)]
    response = _form(request, draft, faults, problem.status, token)
    response.headers.update(refusal.headers or {})
    return response


def _submit(service: Service, workspace: str, draft: Draft, token: str) -> str:
    """The address of what was made."""
    form = draft.form()
    # A second click makes nothing more, but a form that was changed since is a new request.
    asked = [token, form.fingerprint()]
    name = f"console-{hashlib.sha256(json.dumps(asked).encode()).hexdigest()}"
    key = idempotency_of(name, "console", asked)
    if draft.is_study:
        study, _ = submit_study(
            service, workspace, lambda: validate(StudyRequest, form.document), key
        )
        return f"/studies/{study.id}"
    submitted = submit(
        service,
        workspace,
        lambda: gather(service.database, workspace, form.request(), form.sources()),
        key,
    )
    return f"/runs/{submitted.run.id}"


def _starting_point(engine: str, example: str, study: str | None) -> Draft:
    request: dict[str, Any] = {"input": {}}
    if study is not None:
        request = get_example_study(engine, study) if study else {**request, "vary": {}}
    elif example:
        request = get_example(engine, example)
    return Draft.of_request(engine_named(engine), request)


def _form(
    request: Request,
    draft: Draft,
    faults: Sequence[Placed] = (),
    status: int = 200,
    token: str | None = None,
) -> Response:
    token = token or secrets.token_hex(16)
    return page(request, "new", status, draft=draft, faults=faults, options=_OPTIONS, token=token)
