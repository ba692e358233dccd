"""`gridclear run`: a run or a study from files, solved here or on a server."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.catalog import engine_named
from cli.exits import ExitCode, explaining_setup_faults, stop
from cli.files import FileFlags, OptionFlags, files_and_options, read_file
from workers.boot import loading

if TYPE_CHECKING:
    from workers.forms import RunForm


def run(
    engine: Annotated[str, typer.Argument(help="One of `gridclear engines`.")],
    input_file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[INPUT.json]", help="An input or a whole request; - for standard input."
        ),
    ] = None,
    files: FileFlags = None,
    options: OptionFlags = None,
    server: Annotated[
        str | None,
        typer.Option(metavar="URL", help="Run it on this service, with GRIDCLEAR_API_KEY if set."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    out: Annotated[
        Path | None,
        typer.Option(
            help="Save the result: an .html, .json, .xlsx or .csv file, or a folder of CSV files."
        ),
    ] = None,
    table: Annotated[
        str | None, typer.Option(help="The table for a .csv file; by default the main one.")
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="POINTER=A,B,C",
            help="Make it a study of these values, such as /generators/Gas/price=60,80,100.",
        ),
    ] = None,
    currency: Annotated[str | None, typer.Option(help="A label for money, such as EUR.")] = None,
) -> None:
    """Solve a run, or a study of several, and show its result.

    Exit codes: 0 succeeded, 1 failed or was cancelled, 2 bad input, 3 server unavailable.
    """
    with loading():
        from cli import output, study
        from engines.base.pointers import InvalidInputError

    engine_named(engine)
    if out:
        output.require_writable(out)
    try:
        form = _form(engine, input_file, files or [], options or [])
        if currency:
            form.document["currency"] = currency
        if vary:
            stated = form.document.get("vary")
            form.document["vary"] = (stated if isinstance(stated, dict) else {}) | study.vary_of(
                vary
            )
        if "vary" not in form.document:
            _run_one(form, server, as_json, out, table)
        elif table:
            stop("A study has one table: leave --table out", ExitCode.BAD_INPUT)
        else:
            study.show_study(study.run_study(form, server or None, out), as_json)
    except InvalidInputError as error:
        faults = "".join(f"\n  {fault}" for fault in error.faults)
        stop(f"The input was refused:{faults}", ExitCode.BAD_INPUT)


def _run_one(
    form: "RunForm", server: str | None, as_json: bool, out: Path | None, table: str | None
) -> None:
    from cli import output, solving
    from cli.display import ProgressBar, show_result, terminal

    with (
        explaining_setup_faults(),
        ProgressBar(terminal(stderr=True), form.document["engine"], lines=False) as bar,
    ):
        solved = (
            solving.on_server(form, server, bar.show) if server else solving.here(form, bar.show)
        )
    if out:
        output.save(solved, out, table)
    if as_json:
        typer.echo(solved.result_json.encode())
    else:
        outcome = solved.outcome
        show_result(terminal(), outcome.engine, outcome.given, outcome.result, outcome.run.currency)


def _form(engine: str, input_file: Path | None, files: list[str], options: list[str]) -> "RunForm":
    from engines.base.documents import parse_json
    from workers.forms import RunForm

    document = parse_json(read_file(input_file)) if input_file else {}
    if not (isinstance(document, dict) and {"input", "vary"} & document.keys()):
        document = {"input": document}
    document.setdefault("input", {})
    if document.setdefault("engine", engine) != engine:
        stop(
            f"{input_file} is a request for {document['engine']}, not {engine}", ExitCode.BAD_INPUT
        )
    return RunForm(document, *files_and_options(files, options))
