"""A study's one table: what was varied, against each point's headline figures."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, Self, cast

from pydantic import Field
from pydantic_core import from_json

from engines.base.currency import unit_in
from engines.base.fields import InputModel
from engines.base.places import location_of, place_as_term
from engines.base.results import Notice
from engines.base.tables import Cell, Column, Table
from engines.base.terms import unit_at
from engines.catalog import ENGINES
from store import runs, studies
from store.database import Database
from store.errors import NotFoundError
from store.records import Record, RunError, Status, StudyRecord

_MIXED_VERSIONS = Notice(
    code="mixed_engine_versions",
    message="The engine was upgraded during this study, and its points come from two versions. "
    "Post it again before comparing them.",
)


class FigureHeading(Record):
    name: str
    label: str
    unit: str
    sampled: bool
    """Whether it comes with a standard error."""


class ComparisonRow(Record):
    point: int
    """Counted from 1."""
    run_id: str
    engine_version: int
    status: Status
    error: RunError | None
    values: dict[str, Any]
    """What was varied, by its pointer."""
    figures: dict[str, float | None]
    """Empty unless the point has succeeded."""
    standard_errors: dict[str, float]
    warnings: list[Notice] = Field(default_factory=list)
    """The engine's, for this point."""


class Comparison(Record):
    study: StudyRecord
    varied: list[str]
    figures: list[FigureHeading]
    rows: list[ComparisonRow]
    labels: dict[str, str] = Field(default_factory=dict)
    """What each varied pointer leads to, in words, such as "Gas: price (EUR/MWh)"."""
    units: dict[str, str] = Field(default_factory=dict)
    """The unit that each of those labels ends in. It is empty where there is none."""

    @classmethod
    def load(cls, database: Database, workspace: str, study_id: str) -> Self:
        study = studies.get(database, workspace, study_id)
        points = studies.points(database, workspace, study_id)
        if len({point.engine_version for point in points if point.figures}) > 1:
            study.warnings = [*study.warnings, _MIXED_VERSIONS]
        # Points may differ in their figures, as when the designs of a pool are varied.
        figures = {figure.name: figure for point in points for figure in point.figures}
        # A label that ends in what differs between points, such as a horizon, loses that end.
        mixed = {f.name for p in points for f in p.figures if f.label != figures[f.name].label}
        labels = {
            n: f.label.split(", over ")[0] if n in mixed else f.label for n, f in figures.items()
        }
        sampled = {f.name for point in points for f in point.figures if f.standard_error}
        varied, document = list(points[0].varied) if points else [], None
        # An input may be large, and only a pointer that leads into it needs its names.
        if any(pointer.count("/") > 1 for pointer in varied):
            with suppress(NotFoundError):
                document = from_json(runs.input_json(database, workspace, points[0].run_id))
        named, units = label_pointers(document, varied, study.currency)
        return cls(
            study=study,
            varied=varied,
            labels=named,
            units=units,
            figures=[
                FigureHeading(
                    name=name,
                    label=labels[name],
                    unit=unit_in(study.currency, f.unit),
                    sampled=name in sampled,
                )
                for name, f in figures.items()
            ],
            rows=[
                ComparisonRow(
                    **point.model_dump(
                        include={"point", "run_id", "engine_version", "status", "error"}
                    ),
                    values=point.varied,
                    warnings=point.warnings,
                    figures={f.name: f.value for f in point.figures},
                    standard_errors={
                        f.name: f.standard_error or 0 for f in point.figures if f.name in sampled
                    },
                )
                for point in points
            ],
        )

    def first_input(self, database: Database, workspace: str) -> InputModel | None:
        with suppress(NotFoundError):
            for row in self.rows[:1]:
                text = runs.input_json(database, workspace, row.run_id)
                return cast(InputModel, ENGINES[self.study.engine].read_input(text))
        return None

    def name_of(self, pointer: str) -> str:
        """Its label, without the unit."""
        return self.labels.get(pointer, pointer).removesuffix(f" ({self.units.get(pointer)})")

    def table(self) -> Table:
        columns = [Column("point"), *map(Column, self.varied), Column("status")]
        for figure in self.figures:
            columns.append(Column(figure.name, figure.unit))
            if figure.sampled:
                columns.append(Column(f"{figure.name}_standard_error", figure.unit))
        columns += map(
            Column, ("error_code", "error_message", "warnings", "engine_version", "run_id")
        )
        rows = lambda: (list(self._cells(row)) for row in self.rows)  # noqa: E731
        return Table("comparison", "Comparison", columns, rows, leading=True)

    def _cells(self, row: ComparisonRow) -> Iterator[Cell]:
        yield row.point
        for value in row.values.values():
            yield json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value
        yield row.status.value
        for figure in self.figures:
            yield row.figures.get(figure.name)
            if figure.sampled:
                yield row.standard_errors.get(figure.name)
        yield from (row.error.code, row.error.message) if row.error else (None, None)
        yield " ".join(dict.fromkeys(notice.code for notice in row.warnings))
        yield from (row.engine_version, row.run_id)


def label_pointers(
    document: Any, pointers: Sequence[str], currency: str | None
) -> tuple[dict[str, str], dict[str, str]]:
    """The `labels` and `units` of a comparison, from the input of any of its points."""
    places = {pointer: location_of(document, pointer) for pointer in pointers}
    names = {pointer: place_as_term(document, at) for pointer, at in places.items()}
    units = {pointer: unit_in(currency, unit_at(at)) for pointer, at in places.items()}
    uses, labels = Counter(names.values()), {}
    for pointer, name in names.items():
        # A line and a generator may share a name. An item's own name keeps its case.
        shown = name if ": " in name else name[:1].upper() + name[1:]
        shown += f" at {pointer}" * (uses[name] > 1)
        labels[pointer] = f"{shown} ({units[pointer]})" if units[pointer] else shown
    return labels, units
