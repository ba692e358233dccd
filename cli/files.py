"""The files that a command reads and writes, and the flags that name them."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, BinaryIO

import typer

from cli.exits import ExitCode, stop

FileFlags = Annotated[
    list[str] | None,
    typer.Option("--file", metavar="FIELD=PATH", help="Fill a field from a file."),
]
OptionFlags = Annotated[
    list[str] | None,
    typer.Option(
        "--option",
        metavar="[FIELD.]NAME=VALUE",
        help="Settle how a file is read, such as demand_mw.timezone=Europe/Berlin. "
        "Without a field, it holds for every file.",
    ),
]


def files_and_options(
    files: list[str], options: list[str]
) -> tuple[dict[str, bytes], dict[str, dict[str, Any]]]:
    """The content and the options of each file, by its field."""
    contents = {
        field: read_file(Path(path)) for field, path in _pairs(files, "--file FIELD=PATH").items()
    }
    by_file: dict[str, dict[str, Any]] = {}
    # Those for every file come first, so that one for a single file overrides them.
    stated = _pairs(options, "--option [FIELD.]NAME=VALUE")
    for key in sorted(stated, key=lambda key: "." in key):
        field, _, name = key.rpartition(".")
        for each in [field] if field else contents:
            by_file.setdefault(each, {})[name] = stated[key]
    return contents, by_file


def _pairs(arguments: list[str], usage: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for argument in arguments:
        key, _, value = argument.partition("=")
        if not (key and value) or key in pairs:
            stop(f"Write {usage}, once for each, not {argument!r}", ExitCode.BAD_INPUT)
        pairs[key] = value
    return pairs


def read_file(path: Path) -> bytes:
    try:
        return sys.stdin.buffer.read() if str(path) == "-" else path.expanduser().read_bytes()
    except OSError as error:
        stop(f"Cannot read {path}: {error.strerror}", ExitCode.BAD_INPUT)


def require_folder(folder: Path) -> None:
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        stop(f"Cannot write in the folder {folder}", ExitCode.BAD_INPUT)


@contextmanager
def whole_or_not_at_all(path: Path) -> Iterator[BinaryIO]:
    """Whoever picks up last night's file never finds half of tonight's."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with draft.open("wb") as file:
            yield file
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
