"""`gridclear convert`: any system's files as one workbook, or as JSON."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.exits import ExitCode, explaining_setup_faults, stop
from cli.files import FileFlags, OptionFlags, files_and_options, require_folder, whole_or_not_at_all
from workers.boot import loading

if TYPE_CHECKING:
    from engines.system.schema import System
    from formats.reader import Filled

_NO_FILE = "none"
_ENDINGS = (".xlsx", ".json")


def convert(
    system: Annotated[
        str,
        typer.Argument(
            help="A MATPOWER case, a PSS/E RAW file, PGLib-UC JSON, a system as JSON or a system "
            f"workbook; - for standard input, or {_NO_FILE} to build one from --file alone."
        ),
    ],
    out: Annotated[Path, typer.Argument(help="The .xlsx or .json file to write.")],
    files: FileFlags = None,
    options: OptionFlags = None,
) -> None:
    """Turn a system's files into one workbook or JSON file, which reads back to the same system.

    Exit codes: 0 written, 1 could not be written, 2 bad input.
    """
    with loading():
        from api.console.json_text import laid_out
        from engines.base.pointers import InvalidInputError
        from formats.files import FileError
        from formats.system_workbook import write_system_workbook

    flags = [*([] if system == _NO_FILE else [f"system={system}"]), *(files or [])]
    _require_new(out, [Path(flag.partition("=")[2]) for flag in flags])
    try:
        with explaining_setup_faults():
            filled, valid = _read(flags, options or [])
        if out.suffix.lower() == ".json":
            content = f"{laid_out(filled.document)}\n".encode()
        else:
            content = write_system_workbook(
                filled.document["system"], filled.document, filled.currency
            )
        with whole_or_not_at_all(out) as file:
            file.write(content)
    except InvalidInputError as error:
        faults = "".join(f"\n  {fault}" for fault in error.faults)
        stop(f"The system was refused:{faults}", ExitCode.BAD_INPUT)
    except FileError as error:
        stop(str(error), ExitCode.FAILED)
    except OSError as error:
        stop(f"Cannot write {out}: {error.strerror}", ExitCode.FAILED)
    for notice in filled.warnings:
        typer.echo(f"Warning ({notice.code}): {notice.message}", err=True)
    typer.echo(f"Wrote {out}: {_contents(valid)}")


def _require_new(out: Path, read: list[Path]) -> None:
    if out.suffix.lower() not in _ENDINGS:
        stop(f"Give OUT a name that ends in {' or '.join(_ENDINGS)}", ExitCode.BAD_INPUT)
    require_folder(out.parent)
    # Its notes, formulas and other sheets would be lost.
    if any(out.resolve() == path.expanduser().resolve() for path in read):
        stop(f"{out} is one of the files to read: give OUT another name", ExitCode.BAD_INPUT)


def _read(files: list[str], options: list[str]) -> tuple["Filled", "System"]:
    from engines.base.pointers import InvalidInputError
    from formats.reader import fill
    from formats.unfinished import SystemFile
    from workers.forms import RunForm
    from workers.requests import validate

    filled = fill(SystemFile, {}, RunForm({}, *files_and_options(files, options)).sources())
    try:
        return filled, validate(SystemFile, filled.document, "/input").system
    except InvalidInputError as error:
        raise InvalidInputError(map(filled.trace, error.faults)) from None


def _contents(system: "System") -> str:
    from formats.unfinished import ITEM_MODELS

    counts = {"buses": len(system.bus_names)}
    counts |= {name: len(getattr(system, name)) for name in ITEM_MODELS}
    counts["periods"] = next((len(series) for _, series in system.series()), 0)
    counts["generators without a cost"] = sum(not g.has_cost for g in system.generators)
    return ", ".join(f"{name} {count:,}" for name, count in counts.items() if count)
