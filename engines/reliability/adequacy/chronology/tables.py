"""A chronological study as tables and headline figures."""

from collections.abc import Iterator

import numpy as np

from engines.base.results import Estimate
from engines.base.tables import Cell, Column, Figure, SkewedFigure, Table, period_axis, table_of
from engines.reliability.adequacy.chronology.fleet import Fleet
from engines.reliability.adequacy.chronology.seasons import Seasons, tells_hours
from engines.reliability.adequacy.horizon import HORIZON, over
from engines.reliability.adequacy.results import AdequacyResult, UnservedSpread
from engines.reliability.adequacy.schema import AdequacyInput

# Each index's unit and label.
_INDICES = {
    "lole_hours": ("h", "Expected time with load lost"),
    "lole_days": ("days", "Expected days with the peak unmet"),
    "eens_mwh": ("MWh", "Expected unserved energy"),
    "loss_events": ("events", "Expected losses of load"),
    "mean_event_hours": ("h", "Mean length of a loss"),
    "loss_days": ("days", "Expected days with any loss"),
    "any_loss_probability": ("", "Probability of any loss"),
}
_ESTIMATE = [Column(name) for name in ("mean", "standard_error", "low", "high")]
# A headline of fifty credits would bury the indices.
_MOST_HEADLINE_CREDITS = 4


def tables(given: AdequacyInput, result: AdequacyResult) -> list[Table]:
    assert result.horizon_hours
    assert result.unserved_mwh
    hours = result.horizon_hours
    drawn = map(Column, ("seed", "scenarios", "loss_scenarios", "solver_disagreement"))
    return [
        _indices(result, hours),
        _spread(result.unserved_mwh, hours),
        *([_credits(result, hours)] if result.capacity_credit else []),
        *([_buses(result, hours)] if result.buses else []),
        _periods(given, result),
        *([_by_month_and_hour(given, result, hours)] if tells_hours(given) else []),
        table_of("sample", "What was drawn", [result.sample], *drawn),
    ]


def headline(result: AdequacyResult) -> list[Figure]:
    assert result.horizon_hours
    assert result.unserved_mwh
    horizon = over(result.horizon_hours)
    figures = [
        _figure(name, f"{label}, {horizon}", getattr(result, name), unit)
        for name, (unit, label) in _INDICES.items()
    ]
    label = f"Unserved energy in the worst 5%, {horizon}"
    figures.append(
        _figure("worst_5_percent_mwh", label, result.unserved_mwh.worst_5_percent, "MWh")
    )
    for credit in (result.capacity_credit or [])[:_MOST_HEADLINE_CREDITS]:
        figures += [
            _figure(f"{kind.lower()}_{credit.name}_mw", f"{kind} of {credit.name}", estimate, "MW")
            for kind, estimate in (("ELCC", credit.elcc_mw), ("EFC", credit.efc_mw))
        ]
    return figures


def _figure(name: str, label: str, estimate: Estimate | None, unit: str) -> Figure:
    if estimate is None:
        return Figure(name, label, None, unit)
    return SkewedFigure(name, label, estimate.mean, unit, estimate.standard_error, estimate.ci95)


def _cells(estimate: Estimate | None) -> list[Cell]:
    if estimate is None:
        return [None] * len(_ESTIMATE)
    return [estimate.mean, estimate.standard_error, *estimate.ci95]


def _indices(result: AdequacyResult, hours: float) -> Table:
    return Table(
        "indices",
        f"Expected loss of load, {over(hours)}",
        [Column("index"), Column("unit"), *_ESTIMATE, HORIZON],
        lambda: (
            [name, unit, *_cells(getattr(result, name)), hours]
            for name, (unit, _) in _INDICES.items()
        ),
        leading=True,
    )


def _spread(spread: UnservedSpread, hours: float) -> Table:
    def rows() -> Iterator[list[Cell]]:
        for name in ("p50", "p90", "p95", "p99"):
            yield [name, getattr(spread, name), None, None, None, hours]
        yield ["worst_5_percent", *_cells(spread.worst_5_percent), hours]

    energies = [Column(name, "MWh") for name in ("unserved_mwh", "standard_error", "low", "high")]
    title = f"The spread of unserved energy, {over(hours)}"
    return Table("spread", title, [Column("statistic"), *energies, HORIZON], rows, leading=True)


def _credits(result: AdequacyResult, hours: float) -> Table:
    def rows() -> Iterator[list[Cell]]:
        for credit in result.capacity_credit or ():
            for kind, estimate in (("elcc", credit.elcc_mw), ("efc", credit.efc_mw)):
                yield [credit.name, kind, credit.peak_mw, *_cells(estimate), hours]

    powers = [Column(n, "MW") for n in ("peak_mw", "credit_mw", "standard_error", "low", "high")]
    columns = [Column("name"), Column("measure"), *powers, HORIZON]
    return Table("credits", f"Capacity credit, {over(hours)}", columns, rows, leading=True)


def _buses(result: AdequacyResult, hours: float) -> Table:
    def rows() -> Iterator[list[Cell]]:
        for bus in result.buses:
            lost = [*_cells(bus.eens_mwh)[:2], *_cells(bus.lole_hours)[:2]]
            yield [bus.name, bus.demand_mwh, *lost, hours]

    energies = [Column(name, "MWh") for name in ("demand_mwh", "eens_mwh", "eens_standard_error")]
    times = [Column(name, "h") for name in ("lole_hours", "lole_hours_standard_error")]
    columns = [Column("bus"), *energies, *times, HORIZON]
    return Table("buses", f"Loss of load at each bus, {over(hours)}", columns, rows, leading=True)


def _periods(given: AdequacyInput, result: AdequacyResult) -> Table:
    axis, cells = period_axis(given, given.periods)

    def rows() -> Iterator[list[Cell]]:
        series = (
            Fleet.of(given).demand_mw.tolist(),
            result.loss_probability,
            result.loss_probability_standard_error or [],
            result.expected_unserved_mw or [],
        )
        return ([*when, *figures] for when, *figures in zip(cells, *series, strict=True))

    risk = [Column("loss_probability"), Column("loss_probability_standard_error")]
    columns = [*axis, Column("demand_mw", "MW"), *risk, Column("expected_unserved_mw", "MW")]
    return Table("periods", "Risk in each period", columns, rows)


def _by_month_and_hour(given: AdequacyInput, result: AdequacyResult, hours: float) -> Table:
    def rows() -> Iterator[list[Cell]]:
        seasons = Seasons.of(given, result)
        figures = np.dstack(
            [seasons.hours, seasons.loss_probability, seasons.lole_hours, seasons.eens_mwh]
        )
        for row, hour in np.argwhere(seasons.hours).tolist():
            yield [seasons.names[row], hour, *figures[row, hour].tolist()]

    when = [Column("month"), Column("hour"), Column("hours_covered", "h")]
    risk = [Column("loss_probability"), Column("lole_hours", "h"), Column("eens_mwh", "MWh")]
    title = f"Risk by month and hour of the day, {over(hours)}"
    return Table("month_by_hour", title, [*when, *risk], rows)
