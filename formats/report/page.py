"""The page, and the policy under which a browser may show it."""

import base64
import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from engines.base.charts import Chart
from engines.base.results import Check, Notice
from engines.base.tables import Cell, Figure, Table
from formats.report import text
from formats.report.grids import as_text, grid

_STYLESHEET = (files("formats.report") / "templates" / "report.css").read_text("utf-8")
_DIGEST = base64.b64encode(hashlib.sha256(_STYLESHEET.encode()).digest()).decode()
CONTENT_SECURITY_POLICY = (
    f"default-src 'none'; style-src 'sha256-{_DIGEST}'; base-uri 'none'; form-action 'none'"
)


@dataclass(frozen=True)
class Report:
    title: str
    # What kind of report it is, above the title, and what it answers, below.
    kind: str
    summary: str
    figures: Sequence[Figure]
    charts: Sequence[Chart]
    tables: Sequence[Table]
    warnings: Sequence[Notice]
    checks: Sequence[Check]
    about: Mapping[str, Cell]
    # Where the tables are in full, with `{name}` for a table's name.
    downloads: str = "the CSV file or the workbook"
    # How many leading columns name a row, if the tables' own cells do not show it.
    key_columns: int | None = None


def render(report: Report) -> str:
    # matplotlib is slow to import, and most processes never draw.
    from formats.report.pictures import picture

    units = [figure.unit for figure in report.figures]
    units += [column.unit for table in report.tables for column in table.columns]
    tables = sorted(report.tables, key=lambda table: not table.leading)
    page = _template().render(
        report=report,
        pictures=[picture(chart, f"chart{at}") for at, chart in enumerate(report.charts, 1)],
        grids=[grid(table, report.key_columns) for table in tables],
        has_money=any("money" in unit for unit in units),
        policy=CONTENT_SECURITY_POLICY,
        stylesheet=Markup(_STYLESHEET),
    )
    return text.printable(page)


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("formats.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "as_text": as_text,
        "capitalised": text.capitalised,
        "interval": text.interval_of,
        "number": text.number,
        "shortened": text.shortened,
    }
    return environment.get_template("report.html")
