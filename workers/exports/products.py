"""Each thing that a builder can make. It reads the store, and writes only to its file."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import BinaryIO

from engines.base.fields import suggest
from engines.base.tables import Table
from formats.export import csv_chunks, write_workbook
from store.database import Database
from store.errors import NotFoundError
from workers.comparison import Comparison
from workers.exports.overview import Overview
from workers.outcomes import Outcome, about
from workers.reports import run_report, study_report

Product = Callable[[Database, "Order", BinaryIO], None]


@dataclass(frozen=True)
class Order:
    """What to make, of which run or study."""

    product: Product
    workspace: str
    id: str
    table: str = ""

    @property
    def grows(self) -> bool:
        """Whether the file's beginning is final while the rest is written."""
        return self.product in (run_table, study_table)


def overview_of(database: Database, workspace: str, run_id: str) -> Overview:
    outcome = Outcome.load(database, workspace, run_id)
    return Overview.of(outcome.engine, outcome.given, outcome.result, outcome.run.currency)


def run_overview(database: Database, order: Order, file: BinaryIO) -> None:
    file.write(overview_of(database, order.workspace, order.id).model_dump_json().encode())


def table_of_run(database: Database, workspace: str, run_id: str, name: str) -> Table:
    tables = Outcome.load(database, workspace, run_id).tables()
    require_table(name, list(tables))
    return tables[name]


def run_table(database: Database, order: Order, file: BinaryIO) -> None:
    _write_csv(table_of_run(database, order.workspace, order.id, order.table), file)


def run_workbook(database: Database, order: Order, file: BinaryIO) -> None:
    outcome = Outcome.load(database, order.workspace, order.id)
    write_workbook(outcome.tables().values(), file, about(outcome.run))


def run_page(database: Database, order: Order, file: BinaryIO) -> None:
    file.write(run_report(Outcome.load(database, order.workspace, order.id)).encode())


def study_table(database: Database, order: Order, file: BinaryIO) -> None:
    _write_csv(Comparison.load(database, order.workspace, order.id).table(), file)


def study_workbook(database: Database, order: Order, file: BinaryIO) -> None:
    comparison = Comparison.load(database, order.workspace, order.id)
    write_workbook([comparison.table()], file, about(comparison.study))


def study_page(database: Database, order: Order, file: BinaryIO) -> None:
    comparison = Comparison.load(database, order.workspace, order.id)
    file.write(study_report(comparison, comparison.first_input(database, order.workspace)).encode())


def require_table(name: str, names: list[str]) -> None:
    if name not in names:
        raise NotFoundError(f"No such table. {suggest(name, names, 'tables')}")


def _write_csv(table: Table, file: BinaryIO) -> None:
    file.writelines(csv_chunks(table))
