"""A nodal result as tables and headline figures."""

from collections.abc import Iterator, Sequence
from typing import Any

from engines.base.tables import Cell, Column, Figure, Table, period_axis, table_of
from engines.network.nodal.results import NodalResult
from engines.network.nodal.schema import NodalInput

_NAME = Column("name")
_FLOW = (Column("flow_mw", "MW"), Column("shadow_price", "money/MWh"))
_BUS = (
    *(Column(name, "money/MWh") for name in ("mean_price", "lowest_price", "highest_price")),
    Column("unserved_mwh", "MWh"),
)
_BUS_SERIES = (
    *(Column(name, "money/MWh") for name in ("price", "energy_price", "congestion_price")),
    Column("unserved_mw", "MW"),
)
_LINE = (
    Column("peak_flow_mw", "MW"),
    Column("congested_hours", "h"),
    Column("congestion_rent", "money"),
)
_GENERATOR = (
    Column("energy_mwh", "MWh"),
    *(Column(name, "money") for name in ("cost", "revenue", "profit")),
)
_TOTALS = (
    Column("total_cost", "money"),
    Column("load_payment", "money"),
    Column("congestion_rent", "money"),
    Column("served_mwh", "MWh"),
    Column("unserved_mwh", "MWh"),
)


def tables(given: NodalInput, result: NodalResult) -> list[Table]:
    found = [
        table_of("totals", "The whole system", [result], *_TOTALS),
        table_of("buses", "Prices by bus", result.buses, _NAME, *_BUS, leading=True),
        table_of("generators", "Generators", result.generators, _NAME, *_GENERATOR, leading=True),
        table_of("lines", "Lines", result.lines, _NAME, *_LINE),
    ]
    if given.detail == "full":
        dispatch = [Column("dispatch_mw", "MW")]
        found += [
            _by_period(given, "prices", "bus", result.buses, _BUS_SERIES),
            _by_period(given, "dispatch", "generator", result.generators, dispatch),
            _by_period(given, "flows", "line", result.lines, _FLOW),
        ]
    if given.security == "n-1":
        skipped = [[name] for name in result.skipped_outages]
        title = "Losses that would split the network"
        found.append(Table("skipped_outages", title, [Column("line")], lambda: skipped))
        if given.detail == "full":
            found.append(_security(given, result))
    return found


def _by_period(
    given: NodalInput, name: str, kind: str, items: Sequence[Any], columns: Sequence[Column]
) -> Table:
    axis, moments = period_axis(given, given.periods)

    def rows() -> Iterator[list[Cell]]:
        for period, moment in enumerate(moments):
            for item in items:
                yield [*moment, item.name, *(getattr(item, c.name)[period] for c in columns)]

    title = f"{name.capitalize()} by period and {kind}"
    return Table(name, title, [*axis, Column(kind), *columns], rows)


def _security(given: NodalInput, result: NodalResult) -> Table:
    axis, moments = period_axis(given, given.periods)
    return Table(
        "security_constraints",
        "Limits that bind after an outage",
        [*axis, Column("line"), Column("outage"), *_FLOW],
        lambda: (
            [*moments[row.period - 1], row.line, row.outage, row.flow_mw, row.shadow_price]
            for row in result.security_constraints or ()
        ),
    )


def headline(result: NodalResult) -> list[Figure]:
    lows = [bus.lowest_price for bus in result.buses if bus.lowest_price is not None]
    highs = [bus.highest_price for bus in result.buses if bus.highest_price is not None]
    return [
        Figure("total_cost", "Cost of generation", result.total_cost, "money"),
        Figure("congestion_rent", "Congestion rent", result.congestion_rent, "money"),
        Figure("unserved_mwh", "Unserved energy", result.unserved_mwh, "MWh"),
        Figure("lowest_price", "Lowest price", min(lows, default=None), "money/MWh"),
        Figure("highest_price", "Highest price", max(highs, default=None), "money/MWh"),
    ]
