"""Random auctions with minimums, and the best choice of who runs, by trying every one.

`python -m tests.support.auction_choices` prints the table on the auction's page.
"""

import random
from itertools import product
from statistics import median

import numpy as np

from tests.support.auction import auction, line

PRICE_CAP = 3000


def market_with_minimums(seed, buyers=False):
    """One period: 2 to 7 suppliers, half of them flat, and with `buyers` 1 to 3 of those."""
    draw = random.Random(seed)

    def bidder(name, dearest):
        most = draw.randrange(50, 401, 10)
        least = round(most * draw.choice([0, draw.uniform(0.2, 0.9), draw.uniform(0.2, 0.9), 1]))
        slope = draw.choice([0, draw.uniform(0.01, 0.1)])
        return line(name, draw.uniform(10, dearest), slope, min_mw=least, max_mw=most)

    suppliers = [bidder(f"S{index}", 100) for index in range(draw.randint(2, 7))]
    capacity_mw = sum(each["max_mw"] for each in suppliers)
    return {
        "suppliers": suppliers,
        "buyers": [bidder(f"B{index}", 150) for index in range(draw.randint(1, 3) * buyers)],
        "demand_mw": [round(capacity_mw * draw.uniform(0.05, 1))],
        "price_cap": PRICE_CAP,
    }


def _columns(given):
    """With each buyer as a supplier of negative MW, whose cost is the value that it gains."""
    rows = [(b["intercept"], b["slope"], b["min_mw"], b["max_mw"]) for b in given["suppliers"]]
    rows += [(b["intercept"], b["slope"], -b["max_mw"], -b["min_mw"]) for b in given["buyers"]]
    return np.array(rows, float).T


def best_choice(given):
    """The least unserved MW, and the least cost less buyers' value at which that is reached."""
    intercept, slope, low, high = _columns(given)
    runs = np.array(list(product(*([0, 1] if each else [1] for each in low * high))))
    (demand_mw,) = given["demand_mw"]
    # No buyer is served unless all of the fixed demand is.
    runs = runs[(runs @ low <= demand_mw) & ((runs @ high >= demand_mw) | (runs @ (high < 0) == 0))]
    served_mw = np.minimum(runs @ high, demand_mw)
    runs, served_mw = runs[served_mw == served_mw.max()], served_mw.max()
    # The cost of each choice is the greatest value of its dual, which bisection on price finds.
    below, above = np.full((2, len(runs), 1), [[[-1e3]], [[1e3]]])
    for _ in range(50):
        price = (below + above) / 2
        mw = runs * np.clip((price - intercept) / np.maximum(slope, 1e-30), low, high)
        short = mw.sum(axis=1, keepdims=True) < served_mw
        below, above = np.where(short, price, below), np.where(short, above, price)
    cost = ((intercept - price + slope * mw / 2) * mw).sum(axis=1) + price[:, 0] * served_mw
    return demand_mw - served_mw, cost.min()


def cleared(given):
    """The result, its cost less buyers' value, and its suppliers' cost alone."""
    result = auction(*given["suppliers"], **given)
    intercept, slope, _, _ = _columns(given)
    mw = np.array([s.energy_mwh for s in result.suppliers] + [-b.energy_mwh for b in result.buyers])
    cost = (intercept + slope * mw / 2) * mw
    return result, cost.sum(), cost[mw > 0].sum()


def compare(markets, buyers):
    short = needless = searched = 0
    gaps = []
    for seed in range(markets):
        given = market_with_minimums(seed, buyers)
        (least_mw, least_cost), (result, cost, supply_cost) = best_choice(given), cleared(given)
        short += least_mw > 0
        needless += result.unserved_mw[0] > least_mw + 1e-6
        searched += any(notice.code == "runners_searched" for notice in result.warnings)
        if result.unserved_mw[0] <= least_mw + 1e-6 and cost > least_cost + 1e-4:
            gaps.append(100 * (cost - least_cost) / supply_cost)
    print(
        f"buyers: {buyers}; of {markets}: short under every choice {short}, needlessly short "
        f"{needless}, searched {searched}, dearer than the best {len(gaps)}; the gap there in % of "
        f"the suppliers' cost: median {median(gaps):.1f}, 95th percentile "
        f"{np.percentile(gaps, 95):.0f}, most {max(gaps):.0f}"
    )


if __name__ == "__main__":
    for with_buyers in (False, True):
        compare(5000, with_buyers)
