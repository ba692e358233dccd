"""Every table of a result: the engine's own, between those that all results have."""

from dataclasses import replace

from engines.base.engine import AnyEngine
from engines.base.fields import InputModel
from engines.base.results import EngineResult
from engines.base.tables import Column, Table, table_of


def result_tables(engine: AnyEngine, given: InputModel, result: EngineResult) -> list[Table]:
    """`summary`, the engine's tables, `checks` and `warnings`, under names that differ."""
    figures = map(Column, ("name", "label", "value", "standard_error", "unit"))
    summary = table_of("summary", "Headline figures", engine.headline(result), *figures)
    checks = table_of(
        "checks", "Checks", result.checks, *map(Column, ("name", "passed", "residual"))
    )
    warnings = table_of("warnings", "Warnings", result.warnings, Column("code"), Column("message"))
    taken = {summary.name, checks.name, warnings.name}
    own = []
    for table in engine.tables(given, result):
        name = table.name
        while name in taken:
            name = f"{engine.name}_{name}"
        taken.add(name)
        own.append(replace(table, name=name))
    return [summary, *own, checks, warnings]
