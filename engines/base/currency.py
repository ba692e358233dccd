"""Engines count in "money". What a person reads has the run's currency in its place."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, TypeVar

from engines.base.charts import Axis, Chart
from engines.base.tables import Column, Figure, Table

MONEY = "money"

Shown = TypeVar("Shown", Figure, Column, Table, Chart)


def unit_in(currency: str | None, unit: str) -> str:
    """Such as "EUR/MWh" for "money/MWh". Nothing is converted."""
    return unit.replace(MONEY, currency) if currency else unit


def in_currency(currency: str | None, shown: Iterable[Shown]) -> list[Shown]:
    return [_relabelled(currency, each) if currency else each for each in shown]


def _relabelled(currency: str, shown: Any) -> Any:
    if isinstance(shown, Figure | Column | Axis):
        return replace(shown, unit=unit_in(currency, shown.unit))
    if isinstance(shown, Table):
        return replace(shown, columns=in_currency(currency, shown.columns))
    axes = {name: axis for name, axis in vars(shown).items() if isinstance(axis, Axis)}
    return replace(shown, **{name: _relabelled(currency, axis) for name, axis in axes.items()})
