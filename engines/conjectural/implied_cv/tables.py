"""Implied conjectures as a table and headline figures."""

from engines.base.tables import Column, Figure, Table, table_of
from engines.conjectural.implied_cv.schema import ImpliedCvInput, ImpliedCvResult


def tables(_given: ImpliedCvInput, result: ImpliedCvResult) -> list[Table]:
    name = "firms" if result.firms else "retailers"
    columns = Column("name"), Column("cv"), Column("margin", "money/MWh")
    players = result.firms or result.retailers
    return [table_of(name, f"Conjectures of the {name}", players, *columns, leading=True)]


def headline(result: ImpliedCvResult) -> list[Figure]:
    known = [each.cv for each in result.firms or result.retailers if each.cv is not None]
    return [
        Figure("lowest_cv", "Lowest conjectural variation", min(known, default=None)),
        Figure("highest_cv", "Highest conjectural variation", max(known, default=None)),
    ]
