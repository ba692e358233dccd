"""A study names what it varied by item, with a unit."""

import pytest

from tests.support.requests import WAIT
from workers.comparison import label_pointers

DOCUMENT = {
    "generators": [{"name": "Coal"}, {"name": "gas/CC", "blocks": [{"mw": 1}]}],
    "bids": [{"name": "North"}],
    "markets": [{"bus": "7"}],
    "cv": {"big_co": 0, "7": 0},
    "system": {"lines": [{"name": "A"}], "links": [{"name": "A"}]},
}


@pytest.mark.parametrize(
    ("pointer", "label"),
    [
        ("/generators/1/price", "gas/CC: price (EUR/MWh)"),
        ("/input/generators/gas~1CC/max_mw", "gas/CC: maximum (MW)"),
        ("/generators/1/blocks/0/mw", "gas/CC: blocks 1 size (MW)"),
        ("/generators/0/forced_outage_rate", "Coal: forced outage rate"),
        ("/generators/0/start_costs/0/cost", "Coal: start costs 1 cost (EUR)"),
        ("/bids/North/price", "North: price (EUR/MW)"),
        ("/markets/0/slope", "Market at 7: slope (EUR/MWh per MW)"),
        ("/cv/big_co", "big_co: conjectural variation"),
        ("/cv/7", "7: conjectural variation"),
        ("/voll", "Value of lost load (EUR/MWh)"),
        ("/carbon_price", "Carbon price (EUR/t)"),
        ("/system/reserve_mw", "Reserve (MW)"),
    ],
)
def test_a_pointer_in_words(pointer, label):
    assert label_pointers(DOCUMENT, [pointer], "EUR")[0] == {pointer: label}


def test_items_of_one_name_are_told_apart():
    pointers = ["/system/lines/0/capacity_mw", "/system/links/0/capacity_mw"]
    labels, _ = label_pointers(DOCUMENT, pointers, None)
    assert list(labels.values()) == [f"A: capacity at {pointer} (MW)" for pointer in pointers]


def test_the_labels_are_served_and_the_table_keeps_its_pointers(client):
    given = {"generators": [{"name": "Gas", "capacity_mw": 9, "price": 1}], "demand_mw": [5]}
    vary = {"/generators/0/price": [40, 80]}
    request = {"engine": "pool", "currency": "EUR", "input": given, "vary": vary}
    study = client.post("/v1/studies", json=request, headers=WAIT).json()
    table = f"/v1/studies/{study['id']}/table"
    assert client.get(table).json()["labels"] == {"/generators/0/price": "Gas: price (EUR/MWh)"}
    assert "point,/generators/0/price,status" in client.get(f"{table}.csv").text
