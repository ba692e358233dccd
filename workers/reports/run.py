"""The report of a run."""

from engines.base.tables import Column
from engines.base.views import key_names
from formats.report import Report, render
from formats.report.settings import Settings
from formats.report.text import capitalised
from workers.outcomes import Outcome, about

_NOT_THE_ENGINES = ("summary", "checks", "warnings")
_TITLES = {"ftr_auction": "FTR auction", "nodal": "Nodal market"}


def run_report(outcome: Outcome) -> str:
    run, engine, result = outcome.run, outcome.engine, outcome.result
    figures, charts = {figure.name: figure for figure in outcome.figures()}, outcome.charts()
    first = [figures.pop(name) for name in key_names(engine.key_figures, list(figures))]
    kind = f"{engine_in_words(run.engine)} run"
    report = Report(
        title=run.name or kind,
        kind=kind,
        summary=engine.summary,
        findings=outcome.findings(),
        figures=first,
        more_figures=list(figures.values()),
        settings=Settings.of(outcome.given, run.currency),
        charts=charts[: engine.open_charts],
        more_charts=charts[engine.open_charts :],
        tables=[table for name, table in outcome.tables().items() if name not in _NOT_THE_ENGINES],
        views=outcome.views(),
        warnings=result.warnings,
        checks=result.checks,
        about=about(run),
        currency=run.currency,
        downloads="the run’s {name}.csv and in its workbook",
    )
    return render(report)


def engine_in_words(engine: str) -> str:
    return _TITLES.get(engine) or capitalised(Column(engine).label)
