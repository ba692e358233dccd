"""What a page shows of a result, kept apart from its series."""

from datetime import datetime
from itertools import islice
from typing import Literal, Self

from pydantic import BaseModel

from engines.base.currency import in_currency
from engines.base.engine import AnyEngine
from engines.base.fields import InputModel
from engines.base.results import Check, EngineResult, Notice
from engines.base.tables import Column, Figure, Table
from formats.export.tables import common_tables, result_tables
from workers.outcomes import findings_of

_ROWS_SAMPLED = 100


class TableHeading(BaseModel):
    name: str
    title: str
    columns: list[Column]
    # The columns that hold text or times, which a CSV file does not tell from numbers.
    kinds: dict[str, Literal["text", "time"]] = {}

    @classmethod
    def of(cls, table: Table) -> Self:
        kinds = {
            column.name: "text" if isinstance(cell, str) else "time"
            for row in islice(table.rows(), _ROWS_SAMPLED)
            for column, cell in zip(table.columns, row, strict=True)
            if isinstance(cell, str | datetime)
        }
        return cls.model_validate(vars(table) | {"kinds": kinds})


class Overview(BaseModel):
    findings: list[str] = []
    figures: list[Figure]
    checks: list[Check]
    warnings: list[Notice]
    tables: list[TableHeading]

    @classmethod
    def of(
        cls, engine: AnyEngine, given: InputModel, result: EngineResult, currency: str | None = None
    ) -> Self:
        return cls(
            findings=findings_of(engine, given, result, currency),
            figures=in_currency(currency, engine.headline(result)),
            checks=result.checks,
            warnings=result.warnings,
            tables=[
                TableHeading.of(table) for table in result_tables(engine, given, result, currency)
            ],
        )

    def own_tables(self) -> dict[str, Table]:
        """The tables that need no series."""
        tables = common_tables(self.figures, self.checks, self.warnings)
        return {table.name: table for table in tables}
