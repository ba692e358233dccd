"""A run or a study as a page for a person to read."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from engines.base.charts import Axis, Chart
from engines.base.results import Notice, first_few
from engines.base.tables import Column, Figure, Table
from formats.report import Report, render
from formats.report.sweep import Sweep
from formats.report.text import capitalised, margin_of
from store.records import RunError, Status
from workers.comparison import Comparison, FigureHeading
from workers.outcomes import Outcome, about

_MOST_CHARTS = 24
_NOT_THE_ENGINES = ("summary", "checks", "warnings")


def run_report(outcome: Outcome) -> str:
    run, engine, result = outcome.run, outcome.engine, outcome.result
    report = Report(
        title=run.name or f"{_in_words(run.engine)} run",
        kind=f"{_in_words(run.engine)} run",
        summary=engine.summary,
        figures=outcome.figures(),
        charts=outcome.charts(),
        tables=[table for name, table in outcome.tables().items() if name not in _NOT_THE_ENGINES],
        warnings=result.warnings,
        checks=result.checks,
        about=about(run),
        downloads="the run’s {name}.csv and in its workbook",
    )
    return render(report)


def study_report(comparison: Comparison) -> str:
    study, rows = comparison.study, comparison.rows
    counts = Counter(row.status for row in rows)
    tally = {
        "Succeeded": counts[Status.SUCCEEDED],
        "Failed": counts[Status.FAILED],
        "Cancelled": counts[Status.CANCELLED],
        "Unfinished": sum(not row.status.is_final for row in rows),
    }
    versions = sorted({row.engine_version for row in rows})
    points = f"of {study.points:,} point{'s' * (study.points != 1)}"
    manner = "in every combination" if study.mode == "grid" else "in step"
    manner = f", {manner}" if len(comparison.varied) > 1 else ""
    report = Report(
        title=study.name or f"{_in_words(study.engine)} study",
        kind=f"{_in_words(study.engine)} study",
        summary=f"Varies {first_few(comparison.varied)}{manner}.",
        figures=[
            Figure(label.lower(), label, count, points)
            for label, count in tally.items()
            if count or label == "Succeeded"
        ],
        charts=_charts(comparison),
        tables=[*_ranges(comparison), _comparison_table(comparison)],
        warnings=[*_shortfalls(comparison, tally["Unfinished"]), *study.warnings],
        checks=(),
        about={**about(study), "Engine version": first_few(versions)},
        downloads="the study’s table.csv and table.xlsx",
        key_columns=1 + len(comparison.varied),
    )
    return render(report)


def _in_words(engine: str) -> str:
    return capitalised(Column(engine).label)


def _charts(comparison: Comparison) -> list[Chart]:
    rows = comparison.rows
    if not (rows and comparison.varied):
        return []
    sweep = Sweep([row.values for row in rows], zipped=comparison.study.mode == "zip")
    per_error = margin_of(1)
    return [
        sweep.chart(
            Axis(capitalised(figure.label), figure.unit),
            [row.figures.get(figure.name) for row in rows],
            [per_error * row.standard_errors.get(figure.name, 0) for row in rows],
        )
        for figure in comparison.figures[:_MOST_CHARTS]
    ]


def _ranges(comparison: Comparison) -> list[Table]:
    """Over every point, including those that the charts and the cut table leave out."""

    def extremes(figure: FigureHeading) -> list[str | int | None]:
        found = [(row.figures.get(figure.name), row.point) for row in comparison.rows]
        known = [(value, point) for value, point in found if value is not None]
        ends = [pick(known, key=lambda each: each[0]) for pick in (min, max) if known]
        return [capitalised(figure.label), figure.unit, *(sum(ends, ()) or [None] * 4)]

    names = ("figure", "unit", "lowest", "at_point", "highest", "at_point")
    rows = [extremes(figure) for figure in comparison.figures]
    table = Table("ranges", "Range of each figure", list(map(Column, names)), lambda: rows, True)
    return [table] if rows else []


def _comparison_table(comparison: Comparison) -> Table:
    """Without the columns that only a program needs: failures are among the warnings."""
    table = comparison.table()
    width = [column.name for column in table.columns].index("error_code")
    return replace(table, columns=table.columns[:width])


def _shortfalls(comparison: Comparison, unfinished: int) -> list[Notice]:
    notices = []
    if unfinished:
        message = f"Points not yet finished: {unfinished:,}. The figures here are partial."
        notices.append(Notice(code="unfinished", message=message))
    failures = [(row.point, row.error) for row in comparison.rows if row.error]
    warnings = [(row.point, notice) for row in comparison.rows for notice in row.warnings]
    notices += [*_by_code(failures, "failed"), *_by_code(warnings, "warned")]
    if len(comparison.figures) > _MOST_CHARTS:
        message = f"Only the first {_MOST_CHARTS} of {len(comparison.figures):,} figures are drawn."
        notices.append(Notice(code="charts_cut", message=message))
    return notices


def _by_code(found: Sequence[tuple[int, RunError | Notice]], did: str) -> Iterator[Notice]:
    """One notice for each code, with the points that it concerns and the first one's message."""
    messages: dict[str, dict[int, str]] = {}
    for point, each in found:
        messages.setdefault(each.code, {}).setdefault(point, each.message)
    for code, by_point in messages.items():
        first = next(iter(by_point))
        listed = f"Points {first_few(list(by_point))} {did}. Point {first}"
        subject = listed if len(by_point) > 1 else f"Point {first} {did}"
        yield Notice(code=code, message=f"{subject}: {by_point[first]}")
