"""The page, and the policy under which a browser may show it."""

import base64
import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from engines.base.charts import Chart
from engines.base.results import Check, Notice
from engines.base.tables import Cell, Figure, Table
from engines.base.views import View, Views
from formats.report import text
from formats.report.grids import grid
from formats.report.settings import Settings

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
    findings: Sequence[str] = ()
    settings: Settings | None = None
    currency: str | None = None
    # These are folded away, as are the tables whose views are not open.
    more_figures: Sequence[Figure] = ()
    more_charts: Sequence[Chart] = ()
    # Without any, the leading tables are open.
    views: Views = field(default_factory=dict)
    # What is said of the charts as a whole.
    chart_notes: Sequence[str] = ()


def render(report: Report) -> str:
    # matplotlib is slow to import, and most processes never draw.
    from formats.report.pictures import paired, picture

    units = [figure.unit for figure in report.figures]
    units += [column.unit for table in report.tables for column in table.columns]
    views = report.views or {t.name: View(is_open=True) for t in report.tables if t.leading}
    grids = {t.name: grid(t, report.key_columns, views.get(t.name, View())) for t in report.tables}
    opened = [grids.pop(name) for name, view in views.items() if view.is_open and name in grids]
    charts = enumerate([*report.charts, *report.more_charts], 1)
    pictures = [picture(chart, f"chart{at}") for at, chart in charts]
    page = _template().render(
        report=report,
        pictures=paired(pictures[: len(report.charts)]),
        more_pictures=paired(pictures[len(report.charts) :]),
        grids=opened,
        more_grids=list(grids.values()),
        has_money=not report.currency and any("money" in unit for unit in units),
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
        "as_text": text.as_text,
        "capitalised": text.capitalised,
        "headline_number": text.headline_number,
        "interval": text.interval_in_words,
        "number": text.number,
        "shortened": text.shortened,
    }
    return environment.get_template("report.html")
