"""Every table of a result: the engine's own, between those that all results have."""

from collections.abc import Sequence
from dataclasses import replace

from engines.base.currency import in_currency
from engines.base.engine import AnyEngine
from engines.base.fields import InputModel
from engines.base.results import Check, EngineResult, Notice
from engines.base.tables import Column, Figure, Table, table_of


def common_tables(
    figures: Sequence[Figure], checks: Sequence[Check], warnings: Sequence[Notice]
) -> tuple[Table, Table, Table]:
    shown = map(Column, ("name", "label", "value", "standard_error", "unit"))
    return (
        table_of("summary", "Headline figures", figures, *shown),
        table_of("checks", "Checks", checks, *map(Column, ("name", "passed", "residual"))),
        table_of("warnings", "Warnings", warnings, Column("code"), Column("message")),
    )


def result_tables(
    engine: AnyEngine, given: InputModel, result: EngineResult, currency: str | None = None
) -> list[Table]:
    """`summary`, the engine's tables, `checks` and `warnings`, under names that differ."""
    summary, checks, warnings = common_tables(
        in_currency(currency, engine.headline(result)), result.checks, result.warnings
    )
    taken = {summary.name, checks.name, warnings.name}
    own = []
    for table in in_currency(currency, engine.tables(given, result)):
        name = table.name
        while name in taken:
            name = f"{engine.name}_{name}"
        taken.add(name)
        own.append(replace(table, name=name))
    return [summary, *own, checks, warnings]
