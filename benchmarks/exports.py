"""A pool of 30 generators over 876 hours as a workbook and as CSV, in CPU seconds.

The plain workbook is xlsxwriter in constant memory, with one typed call for each cell. The plain
CSV is the csv module, with no guard against formulas. What a reader gets is compared too.
"""

import csv
import io
import math
import time
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import partial

from python_calamine import CalamineWorkbook

from benchmarks.measure import AnswersDifferError, Ratio, median_seconds
from engines.base.tables import Table
from engines.spot.pool import ENGINE
from formats.export import csv_chunks, write_workbook
from formats.export.workbook import spooled_workbook


def _workbook(tables: Sequence[Table]) -> bytes:
    write_workbook(tables, file := io.BytesIO(), {})
    return file.getvalue()


def _plain_workbook(tables: Sequence[Table]) -> bytes:
    with spooled_workbook(file := io.BytesIO()) as book:
        figure = book.add_format({"num_format": "#,##0.00"})
        stamp = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        for table in tables:
            sheet = book.add_worksheet(table.name)
            sheet.write_row(0, 0, [column.name for column in table.columns])
            for row, cells in enumerate(table.rows(), 1):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str):
                        sheet.write_string(row, column, cell)
                    elif isinstance(cell, datetime):
                        sheet.write_datetime(row, column, cell, stamp)
                    elif cell is not None:
                        sheet.write_number(row, column, cell, figure)
    return file.getvalue()


def _bodies(workbook: bytes, tables: Sequence[Table]) -> list[object]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(workbook))
    return [book.get_sheet_by_name(table.name).to_python()[1:] for table in tables]


def _csv(table: Table) -> bytes:
    return b"".join(csv_chunks(table))


def _plain_csv(table: Table) -> bytes:
    writer = csv.writer(text := io.StringIO())
    writer.writerow(column.name for column in table.columns)
    writer.writerows(
        [cell.isoformat() if isinstance(cell, datetime) else cell for cell in row]
        for row in table.rows()
    )
    return text.getvalue().encode()


def _tables() -> list[Table]:
    generators = [
        {"name": f"G{at}", "capacity_mw": 50 + at % 7 * 31.7, "price": 12 + at * 0.37}
        | {"capacity_price_per_mw_month": 3000 + at, "efficiency": 0.3 + at % 20 / 100}
        for at in range(30)
    ]
    demand_mw = [round(2700 + 900 * math.sin(hour / 3.82), 1) for hour in range(876)]
    pool = {"generators": generators, "demand_mw": demand_mw, "start": "2026-01-01T00:00"}
    given = ENGINE.read_input(pool)
    return list(ENGINE.tables(given, ENGINE.solve(given)))


def ratios() -> Iterator[Ratio]:
    tables = _tables()
    books: list[bytes] = []
    ours, plain = median_seconds(
        lambda: books.append(_workbook(tables)),
        lambda: books.append(_plain_workbook(tables)),
        repeats=1,
        clock=time.process_time,
    )
    if _bodies(books[0], tables) != _bodies(books[1], tables):
        raise AnswersDifferError("The workbooks hold different cells")
    measured = f"{ours:.2f} s; {plain:.2f} s"
    yield Ratio("A pool's workbook", "xlsxwriter, cell by cell", plain / ours, 5, measured)

    [dispatch] = (table for table in tables if table.name == "dispatch")
    if _csv(dispatch) != _plain_csv(dispatch):
        raise AnswersDifferError("The CSV files differ")
    writers = partial(_csv, dispatch), partial(_plain_csv, dispatch)
    ours, plain = median_seconds(*writers, repeats=3, clock=time.process_time)
    measured = f"{ours:.2f} s; {plain:.2f} s"
    yield Ratio("Its dispatch as CSV", "the csv module", plain / ours, 1, measured)
