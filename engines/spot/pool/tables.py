"""A pool result as tables and headline figures."""

from collections.abc import Iterator, Sequence

from engines.base.tables import Cell, Column, Figure, Table, period_axis, table_of
from engines.spot.pool.schema import DESIGNS, PoolInput, PoolResult

DESIGN_LABELS = {name: name.replace("_", " ").capitalize() for name in DESIGNS}

_GENERATOR_COLUMNS = (
    Column("energy_mwh", "MWh"),
    Column("energy_payment", "money"),
    Column("capacity_payment", "money"),
    Column("revenue", "money"),
    Column("profit", "money"),
    Column("participation"),
)
_PERIOD_COLUMNS = (
    Column("smp", "money/MWh"),
    Column("purchase_price", "money/MWh"),
    Column("revenue", "money"),
    Column("demand_payment", "money"),
    Column("unserved_mw", "MW"),
)


def tables(given: PoolInput, result: PoolResult) -> list[Table]:
    axis, moments = period_axis(given, given.periods)
    always = [
        _designs(result),
        _generators(result),
        _periods(given, result, axis, moments),
        *_market_power(result),
    ]
    if given.detail == "summary":
        return always
    return [*always, _dispatch(result, axis, moments), _residual_supply(result, axis, moments)]


def _designs(result: PoolResult) -> Table:
    return table_of(
        "designs",
        "What each design pays",
        result.designs,
        Column("name"),
        Column("total_revenue", "money"),
        Column("average_price", "money/MWh"),
        Column("change_from_pool_pct", "%"),
        leading=True,
    )


def _generators(result: PoolResult) -> Table:
    def rows() -> Iterator[list[Cell]]:
        for design in result.designs:
            for generator in design.generators:
                figures = [getattr(generator, column.name) for column in _GENERATOR_COLUMNS]
                yield [design.name, generator.name, *figures]

    columns = [Column("design"), Column("generator"), *_GENERATOR_COLUMNS]
    return Table("generators", "Generators under each design", columns, rows)


def _periods(
    given: PoolInput, result: PoolResult, axis: list[Column], moments: Sequence[tuple[Cell, ...]]
) -> Table:
    def rows() -> Iterator[list[Cell]]:
        for design in result.designs:
            series = [getattr(design, column.name) for column in _PERIOD_COLUMNS]
            for moment, *cells in zip(moments, given.demand_mw, result.lolp, *series, strict=True):
                yield [design.name, *moment, *cells]

    columns = [Column("design"), *axis, Column("demand_mw", "MW"), Column("lolp"), *_PERIOD_COLUMNS]
    return Table("periods", "Prices and payments by period", columns, rows)


def _market_power(result: PoolResult) -> list[Table]:
    companies = table_of(
        "companies",
        "Market power by company",
        result.market_power.companies,
        Column("name"),
        Column("capacity_share"),
        Column("residual_supply_index"),
        Column("pivotal_periods"),
    )
    return [companies, table_of("market", "Concentration", [result.market_power], Column("hhi"))]


def _dispatch(result: PoolResult, axis: list[Column], moments: Sequence[tuple[Cell, ...]]) -> Table:
    def rows() -> Iterator[list[Cell]]:
        for design in result.designs:
            for generator in design.generators:
                series = generator.dispatch_mw or [], generator.revenue_by_period or []
                for moment, output_mw, revenue in zip(moments, *series, strict=True):
                    yield [design.name, generator.name, *moment, output_mw, revenue]

    figures = Column("dispatch_mw", "MW"), Column("revenue", "money")
    columns = [Column("design"), Column("generator"), *axis, *figures]
    return Table("dispatch", "Dispatch and revenue by period", columns, rows)


def _residual_supply(
    result: PoolResult, axis: list[Column], moments: Sequence[tuple[Cell, ...]]
) -> Table:
    def rows() -> Iterator[list[Cell]]:
        for company in result.market_power.companies:
            indices = company.residual_supply_index_by_period or []
            for moment, index in zip(moments, indices, strict=True):
                yield [company.name, *moment, index]

    columns = [Column("company"), *axis, Column("residual_supply_index")]
    return Table("residual_supply", "Residual supply index by period", columns, rows)


def headline(result: PoolResult) -> list[Figure]:
    revenues = [
        Figure(
            f"{design.name}_revenue",
            f"{DESIGN_LABELS[design.name]} revenue",
            design.total_revenue,
            "money",
        )
        for design in result.designs
    ]
    peak = max((smp for smp in result.designs[0].smp if smp is not None), default=None)
    return [
        *revenues,
        Figure("highest_smp", "Highest marginal price", peak, "money/MWh"),
        Figure("hhi", "Concentration (HHI)", result.market_power.hhi),
    ]
