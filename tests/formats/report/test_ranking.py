from engines.base.tables import Column, Table
from engines.base.views import Rank, View
from formats.report.ranking import chosen_rows


def chosen(prices, **rank):
    table = Table("t", "T", [Column("name"), Column("price")], lambda: enumerate(prices))
    found = chosen_rows(table, View(True, Rank(["price"], "in order", **rank)))
    return found, [price for _, price in found.rows]


def test_both_ends_are_shown_and_a_missing_value_is_at_neither():
    found, shown = chosen([None, *range(500), None], both_ends=True)
    assert shown == [499, 498, 497, 496, 495, 4, 3, 2, 1, 0]
    assert found.words == "The top and bottom 5 of 502 rows, in order."
    assert (len(found.folded), found.is_cut) == (90, True)


def test_a_flow_matters_whichever_way_it_runs():
    found, shown = chosen([*range(40), -99], by_size=True)
    assert (shown[:2], len(found.folded), found.is_cut) == ([-99, 39], 31, False)


def test_a_few_rows_keep_their_order():
    assert chosen([1, 3, 2])[1] == [1, 3, 2]
