"""Two runs of one engine side by side: what went in differently, and what came out."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Self

from pydantic_core import from_json

from engines.base.results import Notice
from engines.base.tables import Figure
from store import runs
from store.database import Database
from store.errors import ConflictError
from store.records import Record, RunRecord, Status
from workers.rerun.inputs import InputDifference, differences

MOST_DIFFERENCES = 200


class FigurePair(Record):
    name: str
    label: str
    unit: str
    value: float | None
    """The first run's. Null if that run does not have the figure."""
    standard_error: float | None
    other_value: float | None
    other_standard_error: float | None
    change: float | None
    """`other_value` less `value`. Null unless both measure the same thing in the same unit."""

    @classmethod
    def of(cls, first: Figure | None, other: Figure | None) -> Self:
        both = [figure for figure in (first, other) if figure]
        labels, units = ({getattr(each, key): 0 for each in both} for key in ("label", "unit"))
        value, other_value = (each.value if each else None for each in (first, other))
        # A label states what else the figure depends on, such as its horizon.
        alike = len(labels) == len(units) == 1
        return cls(
            name=both[0].name,
            label=" | ".join(labels),
            unit=" | ".join(units),
            value=value,
            standard_error=first.standard_error if first else None,
            other_value=other_value,
            other_standard_error=other.standard_error if other else None,
            change=None
            if value is None or other_value is None or not alike
            else other_value - value,
        )


class RunComparison(Record):
    run: RunRecord
    other: RunRecord
    inputs: list[InputDifference]
    figures: list[FigurePair]
    warnings: list[Notice]
    """Why the figures may not be comparable, or the inputs not all listed."""

    @classmethod
    def load(
        cls,
        database: Database,
        workspace: str,
        run_ids: tuple[str, str],
        figures: tuple[Sequence[Figure], Sequence[Figure]],
    ) -> Self:
        """`figures` are each run's headline, so that no result is read here."""
        run, other = (runs.get(database, workspace, run_id) for run_id in run_ids)
        if run.engine != other.engine:
            raise ConflictError(
                "different_engines",
                f"One run is of {run.engine} and the other of {other.engine}: "
                "only runs of one engine can be compared",
            )
        inputs = (from_json(runs.input_json(database, workspace, run_id)) for run_id in run_ids)
        found = list(islice(differences(*inputs), MOST_DIFFERENCES + 1))
        first, second = ({figure.name: figure for figure in each} for each in figures)
        return cls(
            run=run,
            other=other,
            inputs=found[:MOST_DIFFERENCES],
            figures=[FigurePair.of(first.get(name), second.get(name)) for name in first | second],
            warnings=list(_warnings(run, other, len(found))),
        )


def _warnings(run: RunRecord, other: RunRecord, found: int) -> Iterator[Notice]:
    for which, each in (("first", run), ("other", other)):
        if each.status is not Status.SUCCEEDED:
            message = f"The {which} run has no figures: its status is {each.status}"
            yield Notice(code="no_result", message=message)
    if run.engine_version != other.engine_version:
        versions = f"versions {run.engine_version} and {other.engine_version} of the engine"
        message = f"The runs come from {versions}. Repeat the older one before comparing them"
        yield Notice(code="mixed_engine_versions", message=message)
    if run.currency != other.currency:
        currencies = " and ".join(each.currency or "no named currency" for each in (run, other))
        message = f"The runs are in {currencies}, so no change in money is given"
        yield Notice(code="mixed_currencies", message=message)
    if found > MOST_DIFFERENCES:
        message = f"The inputs differ in more places than these first {MOST_DIFFERENCES}"
        yield Notice(code="differences_cut", message=message)
