"""`gridclear run`: one study from files, solved here or on a server."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.catalog import engine_named
from cli.exits import ExitCode, explaining_setup_faults, stop
from cli.files import FileFlags, OptionFlags, files_and_options, read_file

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
) -> None:
    """Solve a study and show its result.

    Exit codes: 0 succeeded, 1 failed or was cancelled, 2 bad input, 3 server unavailable.
    """
    from cli import output, solving
    from cli.display import ProgressBar, show_result, terminal
    from engines.base.pointers import InvalidInputError

    engine_named(engine)
    if out:
        output.require_writable(out)
    try:
        form = _form(engine, input_file, files or [], options or [])
        with (
            explaining_setup_faults(),
            ProgressBar(terminal(stderr=True), engine, lines=False) as bar,
        ):
            solved = (
                solving.on_server(form, server, bar.show)
                if server
                else solving.here(form, bar.show)
            )
    except InvalidInputError as error:
        faults = "".join(f"\n  {fault}" for fault in error.faults)
        stop(f"The input was refused:{faults}", ExitCode.BAD_INPUT)
    if out:
        output.save(solved, out, table)
    if as_json:
        typer.echo(solved.result_json.encode())
    else:
        show_result(terminal(), solved.outcome.engine, solved.outcome.given, solved.outcome.result)


def _form(engine: str, input_file: Path | None, files: list[str], options: list[str]) -> "RunForm":
    from engines.base.documents import parse_json
    from workers.forms import RunForm

    document = parse_json(read_file(input_file)) if input_file else {}
    if not (isinstance(document, dict) and "input" in document):
        document = {"input": document}
    if document.setdefault("engine", engine) != engine:
        stop(
            f"{input_file} is a request for {document['engine']}, not {engine}", ExitCode.BAD_INPUT
        )
    return RunForm(document, *files_and_options(files, options))
