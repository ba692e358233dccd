import pytest

from engines.catalog import ENGINES
from tests.support.cases import told
from tests.support.examples import solved_example


def monopoly(cost):
    firm = {"name": "A", "cv": 0, "resources": [{"name": "Gas", "cost": cost}]}
    return told(ENGINES["oligopoly"], {"firms": [firm], "demand": {"intercept": 100, "slope": 0.5}})


def test_a_monopoly():
    assert monopoly(40) == [
        "The market trades 60 MW at 70 EUR/MWh, 75% above the competitive price of 40 EUR/MWh.",
        "The only firm is A.",
        "The firm earns 1,800 EUR an hour, and market power wastes 900 EUR an hour of surplus.",
    ]
    assert monopoly(140) == ["Nothing is traded: no buyer pays what any seller asks."]


def test_a_monopsony():
    retailer = {"name": "R", "retail_price": 100, "cv": 0}
    given = {"retailers": [retailer], "supply": {"intercept": 40, "slope": 0.5}}
    assert told(ENGINES["oligopsony"], given)[0] == (
        "Retailers buy 60 MW at 70 EUR/MWh, and earn 1,800 EUR an hour."
    )


def test_conjectures_are_put_on_their_scale():
    firms = [{"name": n, "marginal_cost": c, "output_mw": 60} for n, c in (("A", 40), ("B", 70))]
    assert told(ENGINES["implied_cv"], {"price": 70, "slope": 0.5, "firms": firms}) == [
        "The conjectural variation is highest for A, at 0, and lowest for B, at -1, where -1 is a "
        "price taker and 0 is Cournot.",
        "Of 2 firms, 1 acts as Cournot and 1 takes the price.",
    ]


@pytest.mark.parametrize(
    ("name", "example", "words"),
    [
        ("bilateral", "kan_table_5_21", "of the supply intercept and the capacity of firm 6,"),
        ("network_oligopoly", "lakeland", "Line Tarn-Mill holds trade back"),
        ("network_bilateral", "kan_table_5_31", "The answer lies on the limit of line 23"),
    ],
)
def test_what_binds_is_named(name, example, words):
    assert words in " ".join(ENGINES[name].findings(*solved_example(name, example), None))
