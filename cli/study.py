"""`gridclear run` with `vary`: a study, on a service of its own unless it is given one."""

import json
from pathlib import Path
from typing import Any

import typer

import gridclear
from cli.display import show_comparison, terminal
from cli.exits import ExitCode, stop
from cli.remote import calling, client_of, files_of
from workers.comparison import Comparison
from workers.forms import RunForm


def vary_of(flags: list[str]) -> dict[str, list[Any]]:
    """Each flag is POINTER=VALUES, with JSON values or words between the commas."""
    vary = {}
    for flag in flags:
        pointer, _, values = flag.partition("=")
        if not (pointer and values) or pointer in vary:
            stop(f"Write --vary POINTER=A,B,C once for each, not {flag!r}", ExitCode.BAD_INPUT)
        try:
            vary[pointer] = json.loads(f"[{values}]")
        except ValueError:
            vary[pointer] = [value.strip() for value in values.split(",")]
    return vary


def run_study(form: RunForm, server: str | None, out: Path | None) -> Comparison:
    if not server:
        form.require_no_server(form.study())
    with calling(goes_on=bool(server)) as posted, client_of(server) as client:
        posted.append(study := client.studies.post(form.document, files_of(form)))
        try:
            study.wait()
        except gridclear.RunFailedError:
            # Its table says which points failed, and why.
            if study.status == "cancelled":
                raise
        if out:
            _save(study, out)
        return Comparison.model_validate(study.comparison)


def show_study(comparison: Comparison, as_json: bool) -> None:
    if as_json:
        typer.echo(comparison.model_dump_json().encode())
    else:
        show_comparison(terminal(), comparison)
    if failed := [row for row in comparison.rows if row.error]:
        first, count = failed[0], f"{len(failed):,} of {len(comparison.rows):,} points failed"
        assert first.error
        stop(
            f"{count}. Point {first.point} ({first.error.code}): {first.error.message}",
            ExitCode.FAILED,
        )


def _save(study: gridclear.Study, path: Path) -> None:
    try:
        if path.is_dir() or not path.suffix:
            path.mkdir(exist_ok=True)
            path /= "comparison.csv"
        study.save(path)
    except gridclear.UnavailableError:
        raise
    except OSError as error:
        stop(f"Cannot write {path}: {error.strerror}", ExitCode.FAILED)
