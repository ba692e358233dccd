from engines.spot import auction, market_coupling, pool
from tests.support.auction import steps
from tests.support.cases import told
from tests.support.pool import fleet


def test_a_pool():
    """As bid: 1,500 and 5,500. At one price: 1,500 and 7,500."""
    given = {"generators": fleet((100, 30), (100, 50)), "demand_mw": [50, 150]}
    assert told(
        pool.ENGINE, given | {"designs": ["pool", "pay_as_bid"], "start": "2027-01-11"}
    ) == [
        "With the same bids under the 2 designs, pay as bid costs least, at 7,000 EUR "
        "(35 EUR/MWh), and pool costs most, at 9,000 EUR, or 28.6% more.",
        "The marginal price runs from 30 to 50 EUR/MWh, and is highest on 11 Jan 2027 at 01:00, "
        "when it is set by B.",
        "Meeting demand depends on each of A and B in 1 of 2 periods.",
    ]


def test_a_design_that_is_cheapest_by_paying_under_the_bids_says_so():
    given = {"generators": fleet((100, 30), (100, 50)), "demand_mw": [50, 150]}
    cost, *_ = told(pool.ENGINE, given | {"designs": ["pool", "base_load_sharing"]})
    assert "base load sharing costs least" in cost
    assert cost.endswith("; the cheapest pays some generators less than they bid.")


def test_a_shortage_in_a_pool_is_not_blamed_on_a_bid():
    _, price, supply = told(pool.ENGINE, {"generators": fleet((9, 1)), "demand_mw": [12]})
    assert price.endswith("set by the value of lost load.")
    assert supply == "Demand exceeds capacity, leaving 3 MWh unserved."


def test_an_auction_counts_energy_over_half_hours():
    given = {"suppliers": [steps("A", (30, 5)), steps("B", (30, 8))], "demand_mw": [20, 40]}
    assert told(auction.ENGINE, given | {"period_hours": 0.5}) == [
        "The auction trades 30 MWh at an average clearing price of 7 EUR/MWh, and suppliers earn "
        "210 EUR.",
        "The price runs from 5 to 8 EUR/MWh, and is highest in period 2.",
        "The largest seller is A, with 83.3% of the energy.",
    ]


def test_an_exchange_names_its_dearest_zone_and_its_bottleneck():
    """North sends 10 MW at 20, and South makes the other 20 at 50, for buyers worth 100."""
    orders = [("North", "sell", 99, 20), ("South", "sell", 99, 50), ("South", "buy", 30, 100)]
    fields = ("zone", "side", "mw", "price")
    given = {
        "zones": ["North", "South"],
        "periods": 1,
        "orders": [dict(zip(fields, order, strict=True), period=1) for order in orders],
        "links": [{"name": "Cable", "from_zone": "North", "to_zone": "South", "capacity_mw": 10}],
    }
    assert told(market_coupling.ENGINE, given) == [
        "The exchange trades 30 MWh at an average of 50 EUR/MWh, for a welfare of 1,800 EUR.",
        "The price is highest in South, at 50 EUR/MWh, and lowest in North, at 20 EUR/MWh; the "
        "congestion rent is largest, 300 EUR, on link Cable.",
    ]
