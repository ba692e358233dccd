"""Small auctions to read, and random ones that are rich in ties, edges and limits."""

import random

from engines.spot.auction import ENGINE
from tests.support.cases import solve


def steps(name, *blocks):
    """A bidder from (MW, price) pairs."""
    return {"name": name, "blocks": [{"mw": mw, "price": price} for mw, price in blocks]}


def line(name, intercept, slope=0, **limits):
    return {"name": name, "intercept": intercept, "slope": slope, **limits}


def auction(*suppliers, **rest):
    return solve(ENGINE, {"suppliers": list(suppliers), **rest})


def quantities(bidders, period=0):
    return [bidder.quantity_mw[period] for bidder in bidders]


def codes(result):
    return {warning.code for warning in result.warnings}


def random_auction(seed, periods=6, minimums=True):
    draw = random.Random(seed)

    def varying(*values):
        return draw.choices(values, k=periods) if draw.random() < 0.6 else draw.choice(values)

    def bidder(name, buys):
        prices = (-10, 0, 10, 20, 20, 30, 50)
        if draw.random() < 0.4:
            count = draw.randint(1, 3)
            return steps(name, *((varying(0, 10, 20, 40), varying(*prices)) for _ in range(count)))
        most = draw.choice([None, 30, 40, 60])
        # A flat buyer has a limit, so that trade has a bound.
        slope = varying(0.25, 1, 2) if buys and most is None else varying(0, 0, 0.25, 1)
        least = draw.choice([0, 10, 20, 30]) * minimums
        return line(name, varying(-20, 70, *prices), slope, min_mw=least, max_mw=most)

    return {
        "suppliers": [bidder(f"S{index}", False) for index in range(draw.randint(1, 5))],
        "buyers": [bidder(f"B{index}", True) for index in range(draw.randint(0, 3))],
        "demand_mw": draw.choices([0, 0, 10, 25, 40, 70, 120], k=periods),
        "local_generation_mw": draw.choice([0, 0, 10]),
        "price_cap": draw.choice([None, 50, 100]),
        "price_floor": draw.choice([None, -10]),
        "pricing": draw.choice(["uniform", "pay_as_bid"]),
        "period_hours": draw.choice([1, 0.5]),
    }
