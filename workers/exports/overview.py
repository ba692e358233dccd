"""What a page shows of a result, kept apart from its series."""

from typing import Self

from pydantic import BaseModel

from engines.base.engine import AnyEngine
from engines.base.fields import InputModel
from engines.base.results import Check, EngineResult, Notice
from engines.base.tables import Column, Figure, Table
from formats.export.tables import common_tables, result_tables


class TableHeading(BaseModel):
    name: str
    title: str
    columns: list[Column]


class Overview(BaseModel):
    figures: list[Figure]
    checks: list[Check]
    warnings: list[Notice]
    tables: list[TableHeading]

    @classmethod
    def of(cls, engine: AnyEngine, given: InputModel, result: EngineResult) -> Self:
        return cls(
            figures=list(engine.headline(result)),
            checks=result.checks,
            warnings=result.warnings,
            tables=[
                TableHeading(name=table.name, title=table.title, columns=list(table.columns))
                for table in result_tables(engine, given, result)
            ],
        )

    def own_tables(self) -> dict[str, Table]:
        """The tables that need no series."""
        tables = common_tables(self.figures, self.checks, self.warnings)
        return {table.name: table for table in tables}
