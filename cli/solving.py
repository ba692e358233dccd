"""Takes a form to its result, in this process or on a server."""

import json
import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import httpx

from cli.exits import ExitCode, stop
from engines.base.pointers import Fault, InvalidInputError
from store.records import RunRecord, new_id
from workers import logs
from workers.forms import RunForm
from workers.outcomes import Outcome
from workers.requests import resolve
from workers.settings import WorkerSettings
from workers.submit import new_run, solve_now

# A server that has answered once is given time to restart; one that never has is not.
_FIRST_PATIENCE_SECONDS = 2
_PATIENCE_SECONDS = 120
_PASSING = (429, 502, 503, 504)


@dataclass(frozen=True)
class Solved:
    run: RunRecord
    input_json: str
    result_json: str

    @cached_property
    def outcome(self) -> Outcome:
        return Outcome.of(self.run, self.input_json, self.result_json)


def here(form: RunForm, on_progress: Callable[[float], None]) -> Solved:
    logs.configure("error")
    resolved = resolve(form.gathered(), WorkerSettings())
    run, result_json = solve_now(new_run(resolved), resolved, on_progress)
    _require_success(run, "The run")
    return Solved(run, resolved.given.model_dump_json(), result_json or "")


def on_server(form: RunForm, url: str, on_progress: Callable[[float], None]) -> Solved:
    if not url.startswith(("http://", "https://")):
        stop("Give --server as a URL, such as http://127.0.0.1:8000", ExitCode.BAD_INPUT)
    key = os.environ.get("GRIDCLEAR_API_KEY", "").strip()
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    texts = {
        name: value if isinstance(value, str) else json.dumps(value)
        for name, value in {**form.document, "options": form.options}.items()
        if value is not None
    }
    parts = {name: (None, text) for name, text in texts.items()}
    files = {name: ("file", content) for name, content in form.files.items()}
    with httpx.Client(
        base_url=url, headers=headers, timeout=httpx.Timeout(300, connect=10)
    ) as client:
        # The key makes it safe to send the form again when an answer is lost.
        posted = _call(
            client,
            "POST",
            "/v1/runs/from-files",
            _FIRST_PATIENCE_SECONDS,
            files={**parts, **files},
            headers={"Idempotency-Key": new_id()},
        )
        run = RunRecord.model_validate_json(posted.content)
        path = f"/v1/runs/{run.id}"
        try:
            while not run.status.is_final:
                polled = _call(client, "GET", path, headers={"Prefer": "wait=1"})
                run = RunRecord.model_validate_json(polled.content)
                on_progress(run.progress)
        except KeyboardInterrupt:
            stop(f"Run {run.id} goes on at the server", ExitCode.INTERRUPTED)
        _require_success(run, f"Run {run.id}")
        return Solved(run, *(_call(client, "GET", f"{path}/{x}").text for x in ("input", "result")))


def _require_success(run: RunRecord, subject: str) -> None:
    if run.error:
        stop(f"{subject} failed ({run.error.code}): {run.error.message}", ExitCode.FAILED)
    if run.status != "succeeded":
        stop(f"{subject} was {run.status}", ExitCode.FAILED)


def _call(
    client: httpx.Client, method: str, path: str, patience: float = _PATIENCE_SECONDS, **rest: Any
) -> httpx.Response:
    started = time.monotonic()
    while True:
        pause = 0.5
        try:
            response = client.request(method, path, **rest)
            if response.status_code not in _PASSING:
                return _accepted(response)
            cause, patience, pause = _detail(response), _PATIENCE_SECONDS, 3
        except httpx.TransportError as error:
            cause = str(error) or type(error).__name__
        if time.monotonic() - started > patience:
            stop(f"The server is unavailable ({method} {path}): {cause}", ExitCode.UNAVAILABLE)
        time.sleep(pause)


def _accepted(response: httpx.Response) -> httpx.Response:
    if response.is_success and "json" in response.headers.get("content-type", ""):
        return response
    if faults := _problem(response).get("errors"):
        raise InvalidInputError(map(Fault.model_validate, faults))
    code = ExitCode.BAD_INPUT if response.is_client_error else ExitCode.UNAVAILABLE
    return stop(f"The server answered {_detail(response)}", code)


def _problem(response: httpx.Response) -> dict[str, Any]:
    return response.json() if "problem+json" in response.headers.get("content-type", "") else {}


def _detail(response: httpx.Response) -> str:
    return f"{response.status_code}: {_problem(response).get('detail', 'is this Gridclear?')}"
