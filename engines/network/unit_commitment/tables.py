"""A day-ahead market as tables and headline figures."""

from collections.abc import Iterator
from dataclasses import replace

from engines.base.tables import Cell, Column, Figure, Table, period_axis, table_of
from engines.network.nodal.market import window
from engines.network.nodal.tables import by_period
from engines.network.nodal.tables import headline as nodal_headline
from engines.network.nodal.tables import tables as nodal_tables
from engines.network.unit_commitment.fuels import fuels
from engines.network.unit_commitment.results import UnitCommitmentResult
from engines.network.unit_commitment.schema import UnitCommitmentInput

DESIGNS = {"pay_as_bid": "Pay as bid", "single_buyer": "Single buyer", "pool": "Pool"}


def _columns(unit: str, *names: str) -> list[Column]:
    return [Column(name, unit) for name in names]


_NAME = Column("name")
_TOTALS = (
    *_columns("money", "total_cost", "start_cost", "objective", "make_whole"),
    *_columns("money", "lost_opportunity_cost", "load_payment", "congestion_rent"),
    *_columns("MWh", "served_mwh", "unserved_mwh"),
)
_GENERATOR = (
    Column("energy_mwh", "MWh"),
    Column("starts"),
    *_columns("money", "cost", "revenue", "profit", "start_cost", "make_whole"),
    Column("lost_opportunity_cost", "money"),
    Column("curtailed_mwh", "MWh"),
)
_LOSS = (Column("starts"), *_columns("money", "cost", "revenue", "make_whole"))
_WINDOW = (
    *_columns("", "first_period", "kept_periods"),
    *_columns("money", "objective", "lower_bound"),
    *_columns("", "gap", "nodes"),
)
_STORE = (*_columns("MWh", "charged_mwh", "discharged_mwh"), Column("profit", "money"))
_DISPATCH = (Column("dispatch_mw", "MW"), Column("on"), Column("reserve_mw", "MW"))
_STORE_SERIES = (*_columns("MW", "charge_mw", "discharge_mw"), Column("stored_mwh", "MWh"))


def tables(given: UnitCommitmentInput, result: UnitCommitmentResult) -> list[Table]:
    generators, stores = result.generators, result.storage
    losers = sorted((g for g in generators if g.make_whole), key=lambda g: -g.make_whole)
    found = [
        table_of("totals", "The whole system", [result], *_TOTALS),
        _payments(result),
        table_of("generators", "Generators", generators, _NAME, *_GENERATOR, leading=True),
        table_of("make_whole", "Who needs making whole", losers, _NAME, *_LOSS),
        table_of("windows", "How well each window was solved", result.windows, *_WINDOW),
        _reserve(given, result),
    ]
    if stores:
        found.append(table_of("stores", "Stores", stores, _NAME, *_STORE))
    if given.detail == "full":
        found.append(by_period(given, "dispatch", "generator", generators, _DISPATCH))
        found.append(_by_fuel(given, result))
        if stores:
            found.append(by_period(given, "storage", "store", stores, _STORE_SERIES))
    own = {table.name for table in found}
    return found + [
        replace(table, leading=False)
        for table in nodal_tables(given, result)
        if table.name not in own and (result.lines or table.name not in ("lines", "flows"))
    ]


def _payments(result: UnitCommitmentResult) -> Table:
    served_mwh = result.served_mwh
    return Table(
        "payments",
        "What this schedule costs under each market design",
        [Column("design"), Column("payment", "money"), Column("mean_price", "money/MWh")],
        lambda: (
            [design, paid, paid / served_mwh if served_mwh else None]
            for design, paid in result.payments
        ),
        leading=True,
    )


def _reserve(given: UnitCommitmentInput, result: UnitCommitmentResult) -> Table:
    axis, moments = period_axis(given, given.periods)
    required_mw = window([given.system.reserve_mw], range(given.periods))[:, 0].tolist()
    series = (required_mw, result.reserve_shortfall_mw, result.reserve_price)
    return Table(
        "reserve",
        "Reserve by period",
        [*axis, *_columns("MW", "required_mw", "shortfall_mw"), Column("price", "money/MWh")],
        lambda: ([*moment, *cells] for moment, *cells in zip(moments, *series, strict=True)),
    )


def _by_fuel(given: UnitCommitmentInput, result: UnitCommitmentResult) -> Table:
    axis, moments = period_axis(given, given.periods)

    def rows() -> Iterator[list[Cell]]:
        series = {fuel.name: fuel.dispatch_mw.tolist() for fuel in fuels(given, result)}
        for period, moment in enumerate(moments):
            for name, dispatch_mw in series.items():
                yield [*moment, name, dispatch_mw[period]]

    columns = [*axis, Column("fuel"), Column("dispatch_mw", "MW")]
    return Table("dispatch_by_fuel", "Dispatch by period and fuel", columns, rows)


def headline(result: UnitCommitmentResult) -> list[Figure]:
    cost, *of_network = nodal_headline(result)
    proved = "Proved gap" if len(result.windows) == 1 else "Proved gap of the worst window"
    return [
        cost,
        Figure("gap_pct", proved, 100 * max(each.gap for each in result.windows), "%"),
        Figure("start_cost", "Cost of starts", result.start_cost, "money"),
        Figure("make_whole", "Make-whole payments", result.make_whole, "money"),
        *(
            Figure(f"{design}_payment", f"{DESIGNS[design]}: the bill", paid, "money")
            for design, paid in result.payments
        ),
        *of_network,
        Figure("reserve_short_mw", "Most reserve missing", max(result.reserve_shortfall_mw), "MW"),
    ]
