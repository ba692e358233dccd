"""A cost curve as a capacity and one price."""

import pytest

from engines.system.costs import capacity_mw, mean_marginal_cost
from engines.system.generators import SystemGenerator

BLOCKS = [{"mw": 50, "price": 40}, {"mw": 100, "price": 10}]


@pytest.mark.parametrize(
    ("fields", "capacity", "price"),
    [
        ({"max_mw": [40, 100], "cost": 10, "cost_slope": 0.2}, [40, 100], 20),
        ({"blocks": BLOCKS}, 150, 20),
        ({"blocks": BLOCKS, "max_mw": 120}, 120, 15),
        ({"blocks": BLOCKS, "max_mw": 500}, 150, 20),
        ({"blocks": BLOCKS, "max_mw": 0}, 0, 10),
        # The stack starts at −50, so half of the cheap block lies under 0.
        ({"blocks": BLOCKS, "min_mw": -50}, 100, 25),
        ({"min_mw": -80, "max_mw": -10, "cost": 30}, 0, 30),
    ],
)
def test_the_price_is_the_mean_from_zero_to_the_greatest_capacity(fields, capacity, price):
    generator = SystemGenerator(name="G", **fields)
    assert (capacity_mw(generator), mean_marginal_cost(generator)) == (capacity, price)
