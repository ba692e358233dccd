from engines.network import ftr_auction, nodal, unit_commitment
from tests.support.cases import told
from tests.support.nodal import generator, line, market

LINES = [line("Mill", "City", 60)]


def test_a_congested_line():
    """60 MW come at 20 and 40 MW at 50, so the line earns 60 × 30."""
    plants = [generator("Coal", "Mill", 200, 20), generator("Gas", "City", 200, 50)]
    assert told(nodal.ENGINE, market(LINES, plants, {"City": 100})) == [
        "Serving 100 MWh costs 3,200 EUR to generate.",
        "The price is highest at bus City (50 EUR/MWh) and lowest at bus Mill (20 EUR/MWh).",
        "The line is congested; the congestion rent is 1,800 EUR, on line Mill-City.",
    ]


def test_unserved_load_is_in_the_first_sentence():
    first, *_ = told(
        nodal.ENGINE, market(LINES, [generator("Coal", "Mill", 200, 20)], {"City": 70})
    )
    assert first.endswith("; 10 MWh goes unserved, all at bus City.")


def test_a_start_that_the_price_does_not_cover():
    gas = {"name": "Gas", "max_mw": 99, "cost": 50, "committable": True, "start_cost": 700}
    system = {"generators": [gas], "loads": [{"name": "Town", "demand_mw": [10, 20]}]}
    assert told(unit_commitment.ENGINE, {"system": system}) == [
        "The schedule serves 30 MWh for 2,200 EUR, with 1 start, and is proved the cheapest "
        "possible.",
        "The price is 50 EUR/MWh.",
        "A pool pays 2,200 EUR for it, including 700 EUR in make-whole payments to Gas.",
    ]


def test_rights_that_the_rent_does_not_cover():
    given = {
        "lines": LINES,
        "bids": [{"name": "R", "source": "Mill", "sink": "City", "mw": 100, "price": 5}],
        "spot_prices": [{"bus": "Mill", "price": 20}, {"bus": "City", "price": 30}],
        "congestion_rent": 450,
    }
    assert told(ftr_auction.ENGINE, given) == [
        "The auction awards 60 MW of the 100 MW bid for, to 1 of 1 bid, and the operator raises "
        "300 EUR net.",
        "Only line Mill-City binds, and one more MW on it is worth 5 EUR.",
        "At the spot prices the rights are owed 600 EUR, and the congestion rent is 150 EUR short, "
        "so those that are owed get 75%.",
    ]
