"""An offer above `voll` or `price_cap` gets a warning exactly where it changes the result."""

import pytest

from engines.spot import pool
from tests.support.auction import auction, line, steps
from tests.support.cases import solve
from tests.support.pool import fleet


def warning(result):
    return next((each.message for each in result.warnings if each.code == "offer_above_voll"), "")


@pytest.mark.parametrize(
    ("change", "warned"),
    [
        ({}, ""),
        ({"demand_mw": [150, 250]}, "period 2"),
        ({"lolp": 0.01}, "periods 1, 2"),
        ({"lolp": 0.01, "demand_mw": [0, 50]}, "period 2"),
        ({"lolp": 0.01, "demand_mw": [150, 250], "voll": 15_000}, ""),
        ({"lolp": 0.01, "generators": fleet((200, 9000), ([0, 9], 15_000))}, "period 2"),
    ],
)
def test_pool_bids_in_yen(change, warned):
    given = {"generators": fleet((100, 9000), (100, 15_000)), "demand_mw": [150, 150]} | change
    said = warning(solve(pool.ENGINE, given))
    assert "voll" in said and f"in {warned}." in said if warned else not said


CHEAP, DEAR = line("Cheap", 10, max_mw=100), line("Dear", 500, max_mw=100)


@pytest.mark.parametrize(
    ("suppliers", "rest", "warned"),
    [
        ([CHEAP, DEAR], {"demand_mw": [50]}, False),
        ([CHEAP, DEAR], {"demand_mw": [150]}, True),
        ([CHEAP], {"demand_mw": [150]}, False),
        ([CHEAP, DEAR | {"min_mw": 160, "max_mw": 200}], {"demand_mw": [150]}, False),
        ([CHEAP, DEAR, line("Held", 20, min_mw=80)], {"demand_mw": [150]}, True),
        ([CHEAP, DEAR], {"buyers": [steps("X", (150, 100))]}, False),
        ([CHEAP], {"buyers": [line("X", 900, max_mw=150)]}, True),
        ([CHEAP], {"buyers": [line("X", 900, max_mw=50)]}, False),
        ([CHEAP], {"buyers": [line("X", 900, max_mw=50)], "pricing": "pay_as_bid"}, True),
        ([DEAR], {"buyers": [line("X", 900, 1)]}, True),
        ([line("Endless", 500)], {"buyers": [line("X", 900)]}, True),
    ],
)
def test_auction_bids_above_the_cap(suppliers, rest, warned):
    assert ("price_cap" in warning(auction(*suppliers, **rest, price_cap=100))) == warned
