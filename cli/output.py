"""`--out`: a result saved in the form that the path's ending asks for."""

from pathlib import Path
from typing import BinaryIO

from cli.exits import ExitCode, stop
from cli.files import require_folder, whole_or_not_at_all
from cli.solving import Solved
from engines.base.fields import suggest
from engines.base.tables import Table
from formats.export import csv_chunks, write_workbook
from workers.outcomes import about
from workers.reports import run_report

_ENDINGS = (".html", ".json", ".xlsx", ".csv")


def require_writable(path: Path) -> None:
    """Asked before solving, so that no long run is wasted on a slip in the path."""
    if not _is_folder(path) and path.suffix.lower() not in _ENDINGS:
        stop(
            f"--out takes a folder, or a file that ends in {', '.join(_ENDINGS)}",
            ExitCode.BAD_INPUT,
        )
    require_folder(path if path.is_dir() else path.parent)


def save(solved: Solved, path: Path, table_name: str | None) -> None:
    try:
        if _is_folder(path):
            path.mkdir(exist_ok=True)
            for name, table in solved.outcome.tables().items():
                with whole_or_not_at_all(path / f"{name}.csv") as file:
                    file.writelines(csv_chunks(table))
            return
        with whole_or_not_at_all(path) as file:
            _write(solved, path.suffix.lower(), table_name, file)
    except OSError as error:
        stop(f"Cannot write {path}: {error.strerror}", ExitCode.FAILED)


def _is_folder(path: Path) -> bool:
    return path.is_dir() or not path.suffix


def _write(solved: Solved, ending: str, table_name: str | None, file: BinaryIO) -> None:
    if ending == ".json":
        file.write(solved.result_json.encode())
    elif ending == ".html":
        file.write(run_report(solved.outcome).encode())
    elif ending == ".xlsx":
        write_workbook(list(solved.outcome.tables().values()), file, about(solved.run))
    else:
        file.writelines(csv_chunks(_chosen(solved.outcome.tables(), table_name)))


def _chosen(tables: dict[str, Table], name: str | None) -> Table:
    if name is None:
        return next(table for table in tables.values() if table.leading)
    if name not in tables:
        stop(f"No such table. {suggest(name, tables, 'tables')}", ExitCode.BAD_INPUT)
    return tables[name]
