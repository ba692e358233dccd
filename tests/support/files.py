"""The fleet of `quick_pool`, and loads for it, as files; and how tests read files."""

import io

import openpyxl

from workers.forms import RunForm
from workers.requests import resolve
from workers.settings import WorkerSettings

FLEET = b"Name,Capacity (MW),Price\nCoal,100,30\nGas,100,50\n"


def load(*demand_mw, day="2026-01-05"):
    """Half-hours from midnight."""
    rows = [f"{day} {n // 2:02}:{n % 2 * 30:02},{mw}\n" for n, mw in enumerate(demand_mw)]
    return ("Time,Load (MW)\n" + "".join(rows)).encode()


def workbook_of(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def resolved(engine, given, files, options=None):
    """The input with its files read in, once the engine has accepted it."""
    contents = {name: c.encode() if isinstance(c, str) else c for name, c in files.items()}
    form = RunForm({"engine": engine, "input": given}, contents, options or {})
    return resolve(form.gathered(), WorkerSettings()).gathered.filled
