"""The report of a study."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress

from pydantic import BaseModel

from engines.base.charts import Axis, Chart
from engines.base.places import location_of
from engines.base.results import Notice, first_few
from engines.base.tables import Cell, Column, Figure, Table
from engines.base.views import View
from formats.report import Report, render
from formats.report.settings import Settings
from formats.report.sweep import Sweep
from formats.report.text import capitalised, margin_of
from store.records import RunError, Status
from workers.comparison import Comparison
from workers.outcomes import about
from workers.reports.changes import study_findings
from workers.reports.movement import Movement, movements
from workers.reports.run import engine_in_words

_OPEN_CHARTS, _MOST_CHARTS = 4, 24


def study_report(comparison: Comparison, given: BaseModel | None = None) -> str:
    """`given` is the first point's input, which gives the settings that were not varied."""
    study, rows = comparison.study, comparison.rows
    counts = Counter(row.status for row in rows)
    tally = {
        "Succeeded": counts[Status.SUCCEEDED],
        "Failed": counts[Status.FAILED],
        "Cancelled": counts[Status.CANCELLED],
        "Unfinished": sum(not row.status.is_final for row in rows),
    }
    points = f"of {study.points:,} point{'s' * (study.points != 1)}"
    manner = "in every combination" if study.mode == "grid" else "in step"
    manner = f", {manner}" if len(comparison.varied) > 1 else ""
    summary = f"Varies {first_few(list(map(comparison.name_of, comparison.varied)))}{manner}."
    moved = movements(comparison)
    clear = [each for each in moved if each.is_clear]
    noisy = [each for each in moved if not (each.is_clear or each.is_flat)]
    charts = _charts(comparison, [*clear, *noisy][:_MOST_CHARTS])
    opened, kind = min(len(clear), _OPEN_CHARTS), f"{engine_in_words(study.engine)} study"
    versions = sorted({row.engine_version for row in rows})
    report = Report(
        title=study.name or kind,
        kind=kind,
        summary=summary,
        findings=study_findings(comparison, moved),
        figures=[
            Figure(label.lower(), label, count, points)
            for label, count in tally.items()
            if count or label == "Succeeded"
        ],
        settings=_settings(comparison, given, summary),
        charts=charts[:opened],
        more_charts=charts[opened:],
        chart_notes=list(_left_out(moved, noisy)),
        tables=[*_ranges(moved), _comparison_table(comparison, moved)],
        views={"ranges": View(is_open=True), "comparison": _view(comparison)},
        warnings=[*_shortfalls(comparison, tally["Unfinished"]), *study.warnings],
        checks=(),
        about={**about(study), "Engine version": first_few(versions)},
        currency=study.currency,
        downloads="the study’s table.csv and table.xlsx",
        key_columns=1 + len(comparison.varied),
    )
    return render(report)


def _settings(comparison: Comparison, given: BaseModel | None, summary: str) -> Settings | None:
    if given is None:
        return None
    # Settings are in no list, so their places need no document.
    varied = [location_of(None, pointer) for pointer in comparison.varied]
    settings = Settings.of(given, comparison.study.currency, varied)
    return replace(settings, size=f"{summary} The first point has {settings.size}.")


def _charts(comparison: Comparison, drawn: Sequence[Movement]) -> list[Chart]:
    rows = comparison.rows
    if not (drawn and comparison.varied):
        return []
    axes = {p: Axis(comparison.name_of(p), comparison.units.get(p, "")) for p in comparison.labels}
    sweep = Sweep([row.values for row in rows], zipped=comparison.study.mode == "zip", axes=axes)
    per_error = margin_of(1)
    return [
        sweep.chart(
            Axis(capitalised(figure.label), figure.unit),
            [row.figures.get(figure.name) for row in rows],
            [per_error * row.standard_errors.get(figure.name, 0) for row in rows],
        )
        for figure in (each.figure for each in drawn)
    ]


def _left_out(moved: Sequence[Movement], noisy: Sequence[Movement]) -> Iterator[str]:
    flat = [each for each in moved if each.is_flat and each.readings]
    groups = {
        "The same wherever it has a value, so not drawn": flat,
        "Any change is too small to tell from sampling error": noisy,
    }
    for why, group in groups.items():
        if group:
            yield f"{why}: {'; '.join(capitalised(each.figure.label) for each in group)}."
    if (moving := sum(not each.is_flat for each in moved)) > _MOST_CHARTS:
        yield f"Only the first {_MOST_CHARTS} of {moving:,} figures that move are drawn."


def _ranges(moved: Sequence[Movement]) -> list[Table]:
    """Over every point, including those that the charts and the cut table leave out."""

    def extremes(each: Movement) -> Iterator[Cell]:
        yield from (capitalised(each.figure.label), each.figure.unit)
        for end in each.ends:
            yield from (end.value, None if each.is_flat else end.row.point)

    names = ("figure", "unit", "lowest", "at_point", "highest", "at_point")
    rows = [list(extremes(each)) for each in moved if each.readings]
    table = Table("ranges", "Range of each figure", list(map(Column, names)), lambda: rows, True)
    return [table] if rows else []


def _comparison_table(comparison: Comparison, moved: Sequence[Movement]) -> Table:
    """Without what is the same at every point, or only a program needs."""
    table, rows = comparison.table(), comparison.rows
    done = sum(row.status is Status.SUCCEEDED for row in rows)
    flat = {e.figure.name for e in moved if e.is_flat and len(e.readings) in (0, done) and done > 1}
    dropped = flat | {f"{name}_standard_error" for name in flat}
    dropped |= {"status"} if done == len(rows) else set()
    names = [column.name for column in table.columns]
    kept = [name not in dropped for name in names[: names.index("error_code")]]
    columns = [
        replace(column, unit=comparison.units.get(column.name, column.unit))
        for column in compress(table.columns, kept)
    ]
    cells = lambda: (list(compress(row, kept)) for row in table.rows())  # noqa: E731
    return replace(table, title="Every point", columns=columns, rows=cells)


def _view(comparison: Comparison) -> View:
    headings = {figure.name: capitalised(figure.label) for figure in comparison.figures}
    headings |= {pointer: comparison.name_of(pointer) for pointer in comparison.varied}
    return View(is_open=True, headings=headings)


def _shortfalls(comparison: Comparison, unfinished: int) -> list[Notice]:
    notices = []
    if unfinished:
        message = f"Points not yet finished: {unfinished:,}. The figures here are partial."
        notices.append(Notice(code="unfinished", message=message))
    failures = [(row.point, row.error) for row in comparison.rows if row.error]
    warnings = [(row.point, notice) for row in comparison.rows for notice in row.warnings]
    notices += [*_by_code(failures, "failed"), *_by_code(warnings, "warned")]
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
