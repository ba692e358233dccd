"""The tables and figures that the conjectural engines have in common."""

from collections.abc import Sequence
from dataclasses import dataclass

from engines.base.tables import Column, Figure, Table, table_of
from engines.conjectural.schema import FirmResult, RetailerResult, SolvedCurve

OUTPUT = Column("output_mw", "MW")
PROFIT = Column("profit", "money/h")


@dataclass(frozen=True)
class _Titled(Column):
    """A column whose name, read as words, would mislead."""

    title: str = ""

    @property
    def label(self) -> str:
        return self.title


_MARGINS = (
    _Titled("marginal_cost", "money/MWh", "marginal revenue, Kan's lambda"),
    _Titled("lerner_index", "", "Lerner index on lambda"),
    _Titled("last_mw_cost", "money/MWh", "cost of last MW"),
    _Titled("last_mw_lerner_index", "", "Lerner index on cost"),
)


def market_figures(price: float, quantity_mw: float, total_profit: float) -> list[Figure]:
    return [
        Figure("price", "Price", price, "money/MWh"),
        Figure("quantity_mw", "Quantity", quantity_mw, "MW"),
        Figure("total_profit", "Total profit", total_profit, "money/h"),
    ]


def market_table(figures: Sequence[Figure]) -> Table:
    columns = [Column(figure.name, figure.unit) for figure in figures]
    return Table("market", "Market", columns, lambda: [[figure.value for figure in figures]])


def curves_table(**curves: SolvedCurve) -> Table:
    return Table(
        "curves",
        "Curves",
        [Column("curve"), Column("intercept", "money/MWh"), Column("slope", "money/MWh per MW")],
        lambda: ([name, curve.intercept, curve.slope] for name, curve in curves.items()),
    )


def firm_tables(firms: Sequence[FirmResult]) -> list[Table]:
    by_resource = OUTPUT, Column("capacity_rent", "money/MWh"), Column("emissions", "t/h")
    return [
        table_of("firms", "Firms", firms, Column("name"), OUTPUT, PROFIT, *_MARGINS, leading=True),
        Table(
            "resources",
            "Resources",
            [Column("firm"), Column("resource"), *by_resource],
            lambda: (
                [firm.name, r.name, r.output_mw, r.capacity_rent, r.emissions]
                for firm in firms
                for r in firm.resources
            ),
        ),
    ]


def retailer_table(retailers: Sequence[RetailerResult]) -> Table:
    columns = Column("name"), Column("purchase_mw", "MW"), PROFIT
    return table_of("retailers", "Retailers", retailers, *columns, leading=True)
