"""What a result tells of the search behind it."""

from collections.abc import Iterator, Sequence
from typing import Protocol

from engines.base.results import Check, Notice, ResultModel
from engines.base.tables import Column, Table
from engines.conjectural.search.restarts import RestartOutcome

# Restarts agree when their profits are within this share of the answer's.
_AGREEMENT = 1e-4


class RestartResult(ResultModel):
    total_profit: float | None
    """After its polish; null if it found no curves within the bounds."""
    generations: int
    """Generations bred, or polls made."""


class Searched(Protocol):
    total_profit: float
    restarts: list[RestartResult]
    best_profit_by_generation: list[float | None]


def restart_results(outcomes: Sequence[RestartOutcome]) -> list[RestartResult]:
    return [
        RestartResult(total_profit=None if o.violation else o.profit, generations=len(o.history))
        for o in outcomes
    ]


def restart_spread(outcomes: Sequence[RestartOutcome]) -> float | None:
    profits = [outcome.profit for outcome in outcomes if not outcome.violation]
    return _spread(profits) if profits else None


def _spread(profits: Sequence[float]) -> float:
    return (max(profits) - min(profits)) / (max(map(abs, profits)) or 1.0)


def search_warnings(result: Searched, last_step: str) -> Iterator[Notice]:
    short = sum(
        r.total_profit is None or _spread([r.total_profit, result.total_profit]) > _AGREEMENT
        for r in result.restarts
    )
    if short:
        yield Notice(
            code="restarts_disagree",
            message=f"{short} of {len(result.restarts)} restarts ended more than 0.01% from this "
            "profit, or outside the bounds (a null profit). The result is the best of the "
            f"restarts and {last_step}.",
        )
    if outside := result.best_profit_by_generation.count(None):
        yield Notice(
            code="late_first_fit",
            message="The search's record of its best profit has no figure up to generation "
            f"{outside}, when no candidate fitted the bounds yet. The answer itself fits them.",
        )


def best_of_restarts(result: Searched, turnover: float) -> Check:
    profits = [r.total_profit for r in result.restarts if r.total_profit is not None]
    shortfalls = [max(profit - result.total_profit, 0.0) for profit in profits]
    return Check.of("best_of_restarts", shortfalls, max(turnover, abs(result.total_profit)), 1e-6)


def search_tables(result: Searched) -> list[Table]:
    return [
        Table(
            "restarts",
            "Restarts",
            [Column("restart"), Column("total_profit", "money/h"), Column("generations")],
            lambda: ([n, r.total_profit, r.generations] for n, r in enumerate(result.restarts, 1)),
        ),
        Table(
            "convergence",
            "Best profit by generation",
            [Column("generation"), Column("best_profit", "money/h")],
            lambda: enumerate(result.best_profit_by_generation, 1),
        ),
    ]
