"""Order books and rights, as their users lay them out."""

import pytest

from engines.base.pointers import InvalidInputError
from formats.files import Upload
from formats.inspection import inspect
from formats.reader import Source
from tests.support.files import resolved, workbook_of
from tests.support.requests import WAIT, post_files

MARKET = {"zones": ["DE", "FR", "NO"], "periods": 2}
BOOK = {
    "zones": b"Zone\nDE\nFR\nNO\n",
    "orders": "Bidder;Area;Hour;Buy/Sell;Volume (MW);Price (€/MWh)\n"
    "A;DE;1;SELL;300;20,5\nA;DE;2;Sell;300;20,5\nB;FR;1;s;300;60\nB;FR;2;offer;300;60\n"
    "C;FR;1;Buy;200;100\nC;FR;2;BID;200;100\nD;NO;1;sell;90;5\nD;NO;2;sell;90;5\n".encode(),
    "block_orders": workbook_of(
        Blocks=[
            ["Block ID", "Bidding zone", "Direction", "Price", "MAR (%)", "Linked to", "Group"],
            ["Start", "FR", "Sell", 30, None, None, "G"],
            ["More", "FR", "Sell", 25, 50, "Start", None],
        ]
    ),
    "block_volumes": b"Block,Hour,Quantity\nStart,1,10\nStart,2,10\nMore,2,5\n",
    "links": b"Border,From,To\nCable,NO,FR\n",
    "links/*/capacity_mw": b"Hour,Cable\n1,30\n2,40\n",
    "flow_constraints": b"CNEC,RAM (MW),DE,PTDF FR\nRhine,50,0.25,-0.25\n",
}
RIGHTS = {
    "buses": b"Bus\n1\n2\n",
    "lines": b"Line,From,To,X,Rating (MW)\nL,1,2,0.1,100\n",
    "bids": b"Bid ID,Source,Sink,MW,Hedge Type,Bid Price ($/MW)\nA,1,2,80,Obligation,9\n"
    b"B,1,2,80,OPT,4\n",
    "held": workbook_of(Held=[["FTR", "From", "To", "Volume", "Ask"], ["Old", 1, 2, 30, 2]]),
    "spot_prices/*/price": b"Hour,1,2\n1,20,30\n2,20,15\n",
}


def constraints(table):
    filled = resolved("market_coupling", MARKET, {"flow_constraints": table})
    return filled.document["flow_constraints"], filled.warnings


def refusal(engine, given, files):
    with pytest.raises(InvalidInputError) as caught:
        resolved(engine, given, files)
    return caught.value.faults[0].message


def test_an_exchange_comes_wholly_from_files(client):
    request = {"engine": "market_coupling", "input": {"periods": 2}}
    run = post_files(client, request, BOOK, headers=WAIT).json()
    result = run["result"]
    assert [zone["price"] for zone in result["zones"]] == [
        pytest.approx([price] * 2) for price in (20.5, 60, 5)
    ]
    assert result["zones"][0]["sold_mw"] == pytest.approx([100, 100])
    assert result["links"][0]["flow_mw"] == pytest.approx([30, 40])
    assert [block["ratio"] for block in result["block_orders"]] == [1, 1]
    (warning,) = run["warnings"]
    assert "Ignored the columns 'Bidder'" in warning["message"]


def test_a_blocks_terms_are_read():
    blocks = resolved("market_coupling", {"periods": 2}, BOOK).document["block_orders"]
    common = {"zone": "FR", "side": "sell"}
    assert blocks == [
        {"name": "Start", "price": 30, "group": "G", **common},
        {"name": "More", "price": 25, "min_ratio": 0.5, "parent": "Start", **common},
    ]


def test_an_auction_of_rights_comes_wholly_from_files(client):
    run = post_files(client, {"engine": "ftr_auction"}, RIGHTS, headers=WAIT).json()
    bids, (held,) = run["result"]["bids"], run["result"]["held"]
    assert [bid["awarded_mw"] for bid in bids] == pytest.approx([80, 20])
    assert [bid["target_payout"] for bid in bids] == pytest.approx([80 * (10 - 5), 20 * 10])
    assert (held["sold_mw"], held["clearing_price"]) == pytest.approx((30, 4))


@pytest.mark.parametrize(
    "files",
    [
        {"spot_prices/*/price": "Hour,Node,LMP\n1,1,20\n1,2,30\n2,1,20\n2,2,15\n"},
        {"spot_prices": "Node,Price\n1,20\n", "spot_prices/*/price": "Hour,2\n1,30\n2,15\n"},
    ],
)
def test_spot_prices_by_bus(files):
    first, second = resolved("ftr_auction", {}, RIGHTS | files).document["spot_prices"]
    assert (first["bus"], second) == ("1", {"bus": "2", "price": [30, 15]})
    assert first["price"] in (20, [20, 20])


@pytest.mark.parametrize(
    "header", ["ptdf.NO", "PTDF NO", "ptdf_no", "NO", "no", "NO PTDF", "PTDF (NO)", "NO (PTDF)"]
)
def test_the_headers_of_a_factor(header):
    (limit,), warnings = constraints(f"Name,Margin,Hour,{header},DE (%)\nA,5,2,-0.5,20\n")
    assert limit == {"name": "A", "margin_mw": 5, "period": 2, "ptdf": {"NO": -0.5, "DE": 0.2}}
    assert not warnings


def test_a_numbered_zone_heads_a_column_under_a_title():
    book = workbook_of(Limits=[["Monday"], ["CNEC", "RAM", 1, 2], ["A", 5, 1e-5, 0]])
    filled = resolved("market_coupling", MARKET | {"zones": [1, 2]}, {"flow_constraints": book})
    assert filled.document["flow_constraints"][0]["ptdf"] == {"1": 1e-5, "2": 0}


def test_a_column_that_cannot_be_a_factor_is_ignored_with_a_warning():
    (limit,), (warning,) = constraints("Name,RAM,Fmax,DE\nA,5,1200,0.5\n")
    assert (limit["ptdf"], "'Fmax'" in warning.message) == ({"DE": 0.5}, True)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("Name,RAM,DE,FRA\nA,5,0.5,-1e-3\n", "column 'FRA', the values may be factors"),
        ("Name,RAM,DE,PTDF BE\nA,5,0.5,7\n", "column 'PTDF BE': There is no zone 'BE'"),
        ("Name,RAM,DE,FR\nA,5,0.5,\n", "column 'FR', the zone has no factor"),
        ("Name,RAM,DE,ptdf.DE\nA,5,0.5,1\n", "'DE' has a second column"),
        ("Name,RAM,DE,FR\nA,5,0.5,high\n", "row 2, column 'FR'"),
        ("Name,RAM\nA,5\n", "No column gives `ptdf`"),
    ],
)
def test_a_doubtful_factor_is_refused(table, words):
    assert words in refusal("market_coupling", MARKET, {"flow_constraints": table})


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"orders": "Zone,Hour,Side,MW,Price\nDE,1,hold,1,1\n"}, "give buy or sell, not 'hold'"),
        ({"orders": "Zone,Hour,Side,MW,Price\nDE,0,buy,1,1\n"}, "row 2, column 'Hour'"),
        ({"zones": "Zone\nDE\nFR\nDE\n"}, "row 4, column 'Zone'"),
        ({"zones": "DE\nFR\n"}, "Head their column `zone`"),
        ({"zones": "Zone\nRAM\n", "flow_constraints": "Name,RAM\nA,1\n"}, "both a zone and"),
    ],
)
def test_a_refusal_leads_to_the_cell(files, words):
    assert words in refusal("market_coupling", MARKET, files)


def test_a_right_is_not_priced_by_the_mwh():
    bids = "Name,Source,Sink,MW,Price ($/MWh)\nA,1,2,80,9\n"
    assert "give it as money/MW" in refusal("ftr_auction", {}, RIGHTS | {"bids": bids})


def test_what_a_held_right_cost_is_not_taken_for_an_offer():
    filled = resolved("ftr_auction", {}, RIGHTS | {"held": "Name,From,To,MW,Price\nH,1,2,5,9\n"})
    assert "offer_price" not in filled.document["held"][0]
    assert "no right is for sale" in filled.warnings[-1].message


@pytest.mark.parametrize(
    ("field", "content"),
    [*BOOK.items(), *RIGHTS.items()][:-1],
    ids=lambda v: v if isinstance(v, str) else "",
)
def test_each_file_can_be_kept_as_a_dataset(field, content):
    kind = inspect(Source(Upload(content), ""))["kind"]
    # Buses that are numbered cannot be told from a series, and a run reads the file anew.
    assert kind == ("series" if "*" in field or field == "buses" else "table")


def test_a_long_file_of_prices_is_still_a_series():
    rows = [f"2026-01-05 0{hour}:00,{bus},20\n" for hour in range(3) for bus in "AB"]
    found = inspect(Source(Upload("".join(["Time,Bus,Price\n", *rows]).encode()), ""))
    assert (found["kind"], found["rows"]) == ("series", 3)
