"""Select the blocks, settle the ties, and price the trades."""

from engines.base.engine import Cost
from engines.spot.market_coupling.book import Book
from engines.spot.market_coupling.checks import check
from engines.spot.market_coupling.notices import notices
from engines.spot.market_coupling.prices import prices_of
from engines.spot.market_coupling.report import report
from engines.spot.market_coupling.results import MarketCouplingResult
from engines.spot.market_coupling.schema import MarketCouplingInput
from engines.spot.market_coupling.search import select
from engines.spot.market_coupling.trades import trades_of


def solve(given: MarketCouplingInput) -> MarketCouplingResult:
    book = Book.of(given)
    selection = select(book)
    trades = trades_of(book, selection)
    result = report(book, selection, trades, prices_of(book, trades))
    result.warnings = list(notices(given, result))
    if given.detail == "full":
        return result
    # A summary keeps no orders, so they are checked before they are dropped.
    full = given.model_copy(update={"detail": "full"})
    return result.model_copy(update={"orders": None, "checks": check(full, result)})


def estimate(given: MarketCouplingInput) -> Cost:
    blocks, orders = len(given.block_orders), len(given.orders)
    limits = sum(1 if each.period else given.periods for each in given.flow_constraints)
    cells, flows = given.periods * len(given.zones), given.periods * len(given.links)
    nodes = min(given.max_nodes, 3 * blocks)
    seconds = (
        0.02 + 1e-5 * orders + 5e-4 * (cells + limits) + nodes * (5e-4 + 6e-6 * (cells + limits))
    )
    return Cost(
        seconds, 20 + 5 * (cells + blocks) + flows + 2 * limits + orders * (given.detail == "full")
    )
