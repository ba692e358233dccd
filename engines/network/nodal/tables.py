"""A nodal result as tables and headline figures."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

from engines.base.fields import ROUNDING
from engines.base.tables import Cell, Column, Figure, Table, period_axis, table_of
from engines.network.charts import limit_mw
from engines.network.nodal.results import NodalResult
from engines.network.nodal.schema import NodalInput

_NAME = Column("name")
_FLOW = (Column("flow_mw", "MW"), Column("shadow_price", "money/MWh"))
_ENDS = (Column("from_bus"), Column("to_bus"))
_PLACE = (*_ENDS, Column("limit_mw", "MW"))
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
_LINK = (Column("peak_flow_mw", "MW"), Column("congestion_rent", "money"))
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
        table_of(
            "buses", "Prices by bus", result.buses, _NAME, *_BUS, leading=not given.is_power_flow
        ),
        table_of("generators", "Generators", result.generators, _NAME, *_GENERATOR, leading=True),
        _lines(given, result),
    ]
    if result.links:
        found.append(table_of("links", "Links", result.links, _NAME, *_ENDS, *_LINK))
    if given.detail == "full":
        dispatch = [Column("dispatch_mw", "MW")]
        found += [
            by_period(given, "prices", "bus", result.buses, _BUS_SERIES),
            by_period(given, "dispatch", "generator", result.generators, dispatch),
            _flows(given, result),
        ]
        if result.links:
            found.append(by_period(given, "link_flows", "link", result.links, _FLOW[:1]))
    if given.security == "n-1":
        skipped = [[name] for name in result.skipped_outages]
        title = "Losses that would split the network"
        found.append(Table("skipped_outages", title, [Column("line")], lambda: skipped))
        if given.detail == "full":
            found.append(_security(given, result))
    return found


def _places(given: NodalInput) -> list[Sequence[Cell]]:
    """Each line's buses and limit, from the input, since older results lack them."""
    return [(line.from_bus, line.to_bus, limit_mw(line)) for line in given.system.lines]


def _lines(given: NodalInput, result: NodalResult) -> Table:
    table = table_of("lines", "Lines", result.lines, _NAME, *_LINE, leading=given.is_power_flow)
    return replace(
        table,
        columns=[*table.columns, *_PLACE],
        rows=lambda: ([*a, *b] for a, b in zip(table.rows(), _places(given), strict=True)),
    )


def _flows(given: NodalInput, result: NodalResult) -> Table:
    table = by_period(given, "flows", "line", result.lines, _FLOW)
    return replace(
        table,
        columns=[*table.columns, *_PLACE],
        rows=lambda: ([*a, *b] for a, b in zip(table.rows(), cycle(_places(given)))),
    )


def by_period(
    given: NodalInput, name: str, kind: str, items: Sequence[Any], columns: Sequence[Column]
) -> Table:
    axis, moments = period_axis(given, given.periods)

    def rows() -> Iterator[list[Cell]]:
        for period, moment in enumerate(moments):
            for item in items:
                yield [*moment, item.name, *(getattr(item, c.name)[period] for c in columns)]

    title = f"{name.capitalize().replace('_', ' ')} by period and {kind}"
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


def _headline_of_flows(result: NodalResult) -> list[Figure]:
    loadings = [100 * line.peak_flow_mw / line.limit_mw for line in result.lines if line.limit_mw]
    overloaded = sum(loading > 100 * (1 + ROUNDING) for loading in loadings)
    return [
        Figure("served_mwh", "Energy served", result.served_mwh, "MWh"),
        Figure("highest_loading", "Highest loading of a line", max(loadings, default=None), "%"),
        Figure("overloaded_lines", "Overloaded lines", overloaded),
    ]


def headline(result: NodalResult) -> list[Figure]:
    if result.total_cost is None:
        return _headline_of_flows(result)
    lows = [bus.lowest_price for bus in result.buses if bus.lowest_price is not None]
    highs = [bus.highest_price for bus in result.buses if bus.highest_price is not None]
    return [
        Figure("total_cost", "Cost of generation", result.total_cost, "money"),
        Figure("congestion_rent", "Congestion rent", result.congestion_rent, "money"),
        Figure("unserved_mwh", "Unserved energy", result.unserved_mwh, "MWh"),
        Figure("lowest_price", "Lowest price", min(lows, default=None), "money/MWh"),
        Figure("highest_price", "Highest price", max(highs, default=None), "money/MWh"),
    ]
