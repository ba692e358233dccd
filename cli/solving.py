"""Takes a form to its result, in this process or on a server."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from cli.exits import ExitCode, stop
from cli.remote import calling, client_of, files_of
from store.records import RunRecord
from workers import logs
from workers.forms import RunForm
from workers.outcomes import Outcome
from workers.requests import resolve
from workers.settings import WorkerSettings
from workers.submit import new_run, solve_now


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
    if run.error:
        stop(f"The run failed ({run.error.code}): {run.error.message}", ExitCode.FAILED)
    return Solved(run, resolved.given.model_dump_json(), result_json or "")


def on_server(form: RunForm, url: str, on_progress: Callable[[float], None]) -> Solved:
    with calling() as posted, client_of(url) as client:
        posted.append(run := client.runs.post(form.document, files_of(form)))
        run.wait(progress=on_progress)
        texts = (run.read(part).decode() for part in ("input", "result"))
        return Solved(RunRecord.model_validate(run.record), *texts)
