"""A run that has succeeded, as models: what tables, workbooks and reports are made from."""

from dataclasses import dataclass, replace
from typing import Self

import structlog

from engines.base.charts import Chart
from engines.base.currency import in_currency
from engines.base.engine import AnyEngine
from engines.base.fields import InputModel
from engines.base.results import EngineResult
from engines.base.tables import Cell, Figure, Table
from engines.base.views import View
from engines.catalog import ENGINES
from formats.export import result_tables
from store import runs
from store.database import Database
from store.records import RunRecord, Submission

log = structlog.get_logger(__name__)


@dataclass(frozen=True)
class Outcome:
    run: RunRecord
    given: InputModel
    result: EngineResult

    @classmethod
    def of(cls, run: RunRecord, input_json: str | bytes, result_json: str | bytes) -> Self:
        return cls(run, *ENGINES[run.engine].read_stored(input_json, result_json))

    @classmethod
    def load(cls, database: Database, workspace: str, run_id: str) -> Self:
        address = (database, workspace, run_id)
        result_json = runs.result_json(*address)
        return cls.of(runs.get(*address), runs.input_json(*address), result_json)

    @property
    def engine(self) -> AnyEngine:
        return ENGINES[self.run.engine]

    def tables(self) -> dict[str, Table]:
        tables = result_tables(self.engine, self.given, self.result, self.run.currency)
        return {table.name: table for table in tables}

    def figures(self) -> list[Figure]:
        return in_currency(self.run.currency, self.engine.headline(self.result))

    def charts(self) -> list[Chart]:
        return in_currency(self.run.currency, self.engine.charts(self.given, self.result))

    def findings(self) -> list[str]:
        return findings_of(self.engine, self.given, self.result, self.run.currency)

    def views(self) -> dict[str, View]:
        return {
            name: replace(view, instead=in_currency(self.run.currency, [view.instead])[0])
            if view.instead
            else view
            for name, view in self.engine.views(self.given, self.result).items()
        }


def findings_of(
    engine: AnyEngine, given: InputModel, result: EngineResult, currency: str | None
) -> list[str]:
    """They are made as a result is stored, and a fault in a sentence must not lose the run."""
    try:
        return list(engine.findings(given, result, currency))
    except Exception:
        log.exception("findings_failed", engine=engine.name)
        return []


def about(made: Submission) -> dict[str, Cell]:
    """What a reader needs to trace the figures back."""
    run = made if isinstance(made, RunRecord) else None
    facts: dict[str, Cell] = {
        "Name": made.name,
        "Description": made.description,
        "Run" if run else "Study": made.id,
        "Engine": made.engine,
        "Engine version": run.engine_version if run else None,
        "Currency": made.currency,
        "Seed": None if made.seed is None else str(made.seed),
        "Finished": made.finished_at,
        **{f"Dataset for {field}": version for field, version in made.datasets.items()},
    }
    return {label: fact for label, fact in facts.items() if fact is not None}
