"""An adequacy study as tables and headline figures."""

from collections.abc import Iterator

from engines.base.tables import Cell, Column, Figure, Table, period_axis, table_of
from engines.reliability.adequacy.chronology import tables as chronology
from engines.reliability.adequacy.horizon import HORIZON, over
from engines.reliability.adequacy.results import INDICES, AdequacyResult
from engines.reliability.adequacy.schema import AdequacyInput
from engines.reliability.outage_rows import rows_table

_LABELS = [
    "Expected time with load lost",
    "Expected days with load lost",
    "Expected unserved energy",
]


def tables(given: AdequacyInput, result: AdequacyResult) -> list[Table]:
    if result.method == "chronological":
        return chronology.tables(given, result)
    hours = given.periods * given.period_hours
    basis = [Column("method"), Column("rounding_step_mw", "MW"), Column("error_bound_mw", "MW")]
    found = [
        _indices(result, hours),
        _periods(given, result),
        rows_table(result.outage_table or []),
        table_of("basis", "What the figures rest on", [result], *basis),
    ]
    if result.sample:
        drawn = [Column(name) for name, _ in result.sample]
        found += [
            _buses(result, hours),
            table_of("sample", "What was drawn", [result.sample], *drawn),
        ]
    return found


def headline(result: AdequacyResult) -> list[Figure]:
    if result.method == "chronological":
        return chronology.headline(result)
    # These results do not hold the length of a period.
    periods = len(result.loss_probability)
    labels = [f"{label}, over {periods:,} period{'s' * (periods != 1)}" for label in _LABELS]
    estimates = [getattr(result, name) for name in INDICES]
    return [
        Figure(name, label, each.mean, unit, each.standard_error if result.sample else None)
        for (name, unit), label, each in zip(INDICES.items(), labels, estimates, strict=True)
    ]


def period_errors(result: AdequacyResult) -> list[float]:
    """Of a sampled loss probability. A result that states none gave every scenario one weight."""
    if result.loss_probability_standard_error is not None or not result.sample:
        return result.loss_probability_standard_error or []
    freedom = max(result.sample.scenarios - 1, 1)
    return [(chance * (1 - chance) / freedom) ** 0.5 for chance in result.loss_probability]


def _indices(result: AdequacyResult, hours: float) -> Table:
    def rows() -> Iterator[list[Cell]]:
        for name, unit in INDICES.items():
            estimate = getattr(result, name)
            ends = getattr(result.bounds, name) if result.bounds else estimate.ci95
            yield [name, unit, estimate.mean, estimate.standard_error, *ends, hours]

    columns = [Column(name) for name in ("index", "unit", "mean", "standard_error", "low", "high")]
    title = f"Expected loss of load, {over(hours)}"
    return Table("indices", title, [*columns, HORIZON], rows, leading=True)


def _periods(given: AdequacyInput, result: AdequacyResult) -> Table:
    axis, cells = period_axis(given, len(given.demand_mw))
    last, values = Column("expected_unserved_mw", "MW"), result.expected_unserved_mw or []
    if result.sample:
        last, values = Column("loss_probability_standard_error"), period_errors(result)
    series = given.demand_mw, result.loss_probability, values
    return Table(
        "periods",
        "Risk in each period",
        [*axis, Column("demand_mw", "MW"), Column("loss_probability"), last],
        lambda: ([*when, *figures] for when, *figures in zip(cells, *series, strict=True)),
    )


def _buses(result: AdequacyResult, hours: float) -> Table:
    energies = [Column(name, "MWh") for name in ("demand_mwh", "eens_mwh", "eens_standard_error")]
    return Table(
        "buses",
        f"Energy not served at each bus, {over(hours)}",
        [Column("bus"), *energies],
        lambda: (
            [bus.name, bus.demand_mwh, bus.eens_mwh.mean, bus.eens_mwh.standard_error]
            for bus in result.buses
        ),
        leading=True,
    )
