"""A contract study as tables and headline figures."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from engines.base.results import Estimate
from engines.base.tables import Cell, Column, Figure, Table, table_of
from engines.reliability.contract_premium.averages import premium_per_mw, saving
from engines.reliability.contract_premium.results import WORLDS, ContractPremiumResult
from engines.reliability.contract_premium.schema import ContractPremiumInput

_Rows = Iterable[tuple[Sequence[Cell], Any]]

_WORLD = Column("world")
_EENS = Column("eens_mwh", "MWh")
_CONTRACTED_EENS = Column("contracted_eens_mwh", "MWh")
_SYSTEM = (_EENS, _CONTRACTED_EENS, Column("operator_revenue", "money"))
_RISK = (Column("value_at_risk", "money/h"), Column("expected_shortfall", "money/h"))


def _money(*names: str) -> list[Column]:
    return [Column(name, "money") for name in names]


def tables(_given: ContractPremiumInput, result: ContractPremiumResult) -> list[Table]:
    return [*_party_tables(result), *_market_tables(result), *_study_tables(result)]


def headline(result: ContractPremiumResult) -> list[Figure]:
    def figure(name: str, label: str, estimate: Estimate, unit: str = "money") -> Figure:
        return Figure(name, label, estimate.mean, unit, estimate.standard_error)

    insured, bare = result.with_contract, result.without_contract
    supply, change = result.supply_premium_estimate, result.cost_change
    rate, per_mw = premium_per_mw(result), "Average premium per MW"
    return [
        figure("premium_total", "Premiums from consumers", result.premium_total),
        Figure(
            "supply_premium_total",
            "Premiums to generators",
            result.supply_premium_total,
            "money",
            supply.standard_error if supply else None,
        ),
        figure("total_cost_with_contract", "Consumers' cost, with contract", insured.total_cost),
        figure("total_cost_without_contract", "Consumers' cost, without contract", bare.total_cost),
        figure("eens_mwh", "Expected unserved energy", insured.eens_mwh, "MWh"),
        figure(
            "contracted_eens_mwh_with_contract",
            "Contracted load unserved, with contract",
            insured.contracted_eens_mwh,
            "MWh",
        ),
        figure(
            "contracted_eens_mwh_without_contract",
            "Contracted load unserved, without contract",
            bare.contracted_eens_mwh,
            "MWh",
        ),
        *([figure("cost_change", "Change in consumers' cost", change)] if change else []),
        *([figure("premium_per_mw", per_mw, rate, "money/MW")] if rate else []),
        *(
            [figure("saving", "Consumers' saving (+) or cost (−)", saving(result))]
            if change
            else []
        ),
    ]


def _estimates(
    name: str,
    title: str,
    keys: Sequence[Column],
    rows: _Rows,
    figures: Sequence[Column],
    leading: bool = False,
) -> Table:
    """Each row is its keys and an item, whose `figures` get a mean and an error column each."""
    listed = list(rows)
    columns = list(keys)
    for figure in figures:
        columns += [
            figure,
            Column(f"{figure.name.removesuffix('_mwh')}_standard_error", figure.unit),
        ]

    def cells() -> Iterator[list[Cell]]:
        for key, item in listed:
            row = list(key)
            for figure in figures:
                estimate = getattr(item, figure.name)
                row += [estimate.mean, estimate.standard_error] if estimate else [None, None]
            yield row

    return Table(name, title, columns, cells, leading)


def _by_world(items: Iterable[Any], *keys: str) -> _Rows:
    return (
        ([*(getattr(item, key) for key in keys), world], getattr(item, world))
        for item in items
        for world in WORLDS
    )


def _party_tables(result: ContractPremiumResult) -> Iterator[Table]:
    consumer, generator = Column("consumer"), Column("generator")
    named = [([item.name], item) for item in result.consumers]
    premiums = [Column("premium_per_mw", "money/MW"), *_money("premium_total")]
    yield _estimates("premiums", "Premiums", [consumer], named, premiums, leading=True)
    yield _estimates(
        "cost_changes", "What the contract adds to costs", [consumer], named, _money("cost_change")
    )
    yield _estimates(
        "worlds",
        "Totals, and the operator's hourly risk",
        [_WORLD],
        _by_world([result]),
        [*_money("total_cost", "generator_revenue"), *_SYSTEM, *_RISK],
    )
    costs = _money("total_cost", "bills", "interruption_cost", "compensation")
    yield _estimates(
        "consumers",
        "Consumers with and without the contract",
        [consumer, _WORLD],
        _by_world(result.consumers, "name"),
        [*costs, _EENS, _CONTRACTED_EENS, *_RISK],
    )
    yield _estimates(
        "generators",
        "Generators with and without the contract",
        [generator, _WORLD],
        _by_world(result.generators, "name"),
        [*_money("revenue"), Column("energy_mwh", "MWh"), *_RISK],
    )
    if all(seller.revenue_change for seller in result.generators):
        yield _estimates(
            "revenue_changes",
            "What the contract adds to revenues",
            [generator],
            (([seller.name], seller) for seller in result.generators),
            _money("premium_estimate", "revenue_change"),
        )


def _market_tables(result: ContractPremiumResult) -> Iterator[Table]:
    pattern, won = Column("pattern"), Column("won_mw", "MW")
    offers = [(seller.name, bid) for seller in result.generators for bid in seller.bids]
    awarded = [
        Column("gain_per_mw", "money/MW"),
        won,
        *_money("premium", "premium_standard_error", "make_whole"),
        Column("won_standard_error_mw", "MW"),
    ]
    yield Table(
        "awards",
        "Contracts won",
        [Column("generator"), pattern, *awarded],
        lambda: ([name, b.pattern, *(getattr(b, f.name) for f in awarded)] for name, b in offers),
    )
    marginal = Column("marginal_price", "money/MW")
    fields = [
        *(Column(name, "MW") for name in ("quantity_mw", "cumulative_mw")),
        Column("shortfall_share"),
        *(Column(name, "money/MW") for name in ("price", "opportunity_cost", "expected_penalty")),
    ]
    yield Table(
        "bids",
        "Premium bids",
        [Column("generator"), pattern, Column("block"), *fields, won, marginal],
        lambda: (
            [
                name,
                bid.pattern,
                index + 1,
                *(getattr(block, f.name) for f in fields),
                mw,
                block.marginal_price,
            ]
            for name, bid in offers
            for index, (block, mw) in enumerate(zip(bid.blocks, bid.block_won_mw, strict=True))
        ),
    )
    yield _estimates(
        "patterns",
        "Load patterns",
        [pattern, Column("hours", "h"), Column("contracted_mw", "MW"), *_money("supply_premium")],
        (([p.name, p.hours, p.contracted_mw, p.supply_premium], p) for p in result.patterns),
        [*_money("recovered"), _EENS, Column("congested_share")],
    )
    yield _estimates(
        "prices",
        "Mean spot prices",
        [pattern, Column("bus")],
        (([p.name, price.bus], price) for p in result.patterns for price in p.mean_prices),
        [Column("price", "money/MWh")],
    )


def _study_tables(result: ContractPremiumResult) -> Iterator[Table]:
    if result.availability_gains:
        yield _estimates(
            "availability_gains",
            "With more reliable circuits",
            [Column("gain"), _WORLD],
            _by_world(result.availability_gains, "gain"),
            _SYSTEM,
        )
    yield _estimates(
        "convergence",
        "Convergence",
        [Column("scenarios")],
        (([point.scenarios], point) for point in result.convergence),
        [*_money("premium_total"), _EENS],
    )
    residuals = [Column(name) for name in ("bus_balance", "limits", "flow_law")]
    yield table_of("residuals", "Worst misses in any dispatch", [result.residuals], *residuals)
