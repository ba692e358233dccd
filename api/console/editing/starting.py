"""Makes the run, study or schedule that a draft asks for."""

import hashlib
import json
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

from api.console.draft import SCHEDULE_NAME, Draft
from api.console.editing.origins import EDITED_FROM
from engines.base.pointers import Fault, InvalidInputError
from store.database import Database
from store.idempotency import Idempotency
from workers.datasets import gather, sources_of
from workers.forms import RunForm
from workers.requests import RunRequest, validate
from workers.rerun.stale import STAMPED, without_stale
from workers.schedules.changing import change_schedule
from workers.schedules.creation import ScheduleRequest, create_schedule
from workers.service import Service
from workers.studies import submit_study
from workers.submit import idempotency_of, submit


def start_draft(service: Service, workspace: str, draft: Draft, token: str) -> str:
    """The address of what was made."""
    database, form = service.database, draft.form()
    key = _key(token, [form.fingerprint(), _terms(draft)])
    form = refreshed(database, workspace, draft, form)
    if draft.is_schedule:
        return f"/schedules/{_schedule(service, workspace, draft, form, key)}"
    if draft.is_study:
        return f"/studies/{submit_study(service, workspace, form.study, key, form.sources)[0].id}"

    def request() -> RunRequest:
        asked = form.request()
        if draft.origin and draft.origin.kind == "run":
            labels = asked.labels | {EDITED_FROM: draft.origin.record.id}
            return validate(RunRequest, form.document | {"labels": labels})
        return asked

    submitted = submit(
        service, workspace, lambda: gather(database, workspace, request(), form.sources()), key
    )
    return f"/runs/{submitted.run.id}"


def refreshed(database: Database, workspace: str, draft: Draft, form: RunForm) -> RunForm:
    """The form less whatever its files and datasets are meant to take the place of."""
    given = form.document["input"]
    if not isinstance(given, dict):
        return form
    # Whatever is wrong is reported when the request is read in earnest.
    with suppress(InvalidInputError):
        asked = {"engine": draft.engine.name, "input": {}}
        request = validate(RunRequest, asked | {"datasets": form.document.get("datasets", {})})
        if given.get("system") == {} and "system" in (*form.files, *request.datasets):
            given = {field: value for field, value in given.items() if field != "system"}
        if (draft.origin or draft.is_schedule) and (form.files or request.datasets):
            sources, _ = sources_of(database, workspace, request, form.sources())
            model = draft.engine.model_for([*given, *sources])
            before = draft.origin.request["input"] if draft.origin else {}
            # A time that was typed for this run is meant, and a file must agree with it.
            inherited = [k for k in STAMPED if draft.is_schedule or given.get(k) == before.get(k)]
            given = without_stale(model, given, sources, inherited, recurring=draft.is_schedule)
    return replace(form, document=form.document | {"input": given})


def _key(token: str, asked: list[Any]) -> Idempotency | None:
    """A second click makes nothing more, but a form that was changed since is a new request."""
    asked = [token, *asked]
    name = f"console-{hashlib.sha256(json.dumps(asked).encode()).hexdigest()}"
    return idempotency_of(name, "console", asked)


def _terms(draft: Draft) -> dict[str, Any]:
    age = draft.typed.get("max_dataset_age_hours", "").strip()
    controls = {"name": SCHEDULE_NAME, "cron": "cron", "timezone": "timezone"}
    terms = {term: draft.typed.get(control, "").strip() for term, control in controls.items()}
    return {
        **terms,
        "max_dataset_age_hours": float(age) if re.fullmatch(r"\d*\.?\d+", age) else age or None,
    }


def _schedule(
    service: Service, workspace: str, draft: Draft, form: RunForm, key: Idempotency | None
) -> str:
    database, settings = service.database, service.settings
    asked = _terms(draft) | {"study" if draft.is_study else "run": form.document}
    if not asked["name"]:
        raise InvalidInputError.at(f"/{SCHEDULE_NAME}", "Give the schedule a name")
    try:
        if draft.origin and draft.origin.kind == "schedule":
            return change_schedule(database, workspace, draft.origin.record.id, asked, settings).id
        made, _ = create_schedule(
            database, workspace, lambda: validate(ScheduleRequest, asked), settings, key
        )
    except InvalidInputError as error:
        raise InvalidInputError(map(_on_the_form, error.faults)) from None
    return made.id


def _on_the_form(fault: Fault) -> Fault:
    if fault.pointer == "/name":
        return Fault(pointer=f"/{SCHEDULE_NAME}", message=fault.message)
    return Fault(pointer=re.sub("^/(run|study)(?=/|$)", "", fault.pointer), message=fault.message)
