"""Small random exchanges, and their answers by going through every selection of blocks."""

from itertools import product

import numpy as np
from scipy.optimize import linprog

# HiGHS's presolve calls a program infeasible when it leaves as little room as these do.
UNREDUCED = {"presolve": False}


def random_exchange(seed):
    """In round figures, so that ties abound."""
    random = np.random.default_rng(seed)
    zones, periods = list("ABC"[: random.integers(1, 4)]), int(random.integers(1, 3))

    def terms():
        side = str(random.choice(["buy", "sell"]))
        price = int(random.integers(1, 6) + (side == "buy")) * 10
        return {"zone": str(random.choice(zones)), "side": side, "price": price}

    def amount(most=6):
        return int(random.integers(0, most)) * 10

    orders = [
        terms() | {"period": int(random.integers(1, periods + 1)), "mw": amount()}
        for _ in range(random.integers(0, 5 * periods * len(zones)))
    ]
    blocks, volumes, profile = [], [], []
    for at in range(random.integers(0, 6)):
        block = terms() | {"min_ratio": float(random.choice([1, 1, 0.5]))}
        if blocks and random.random() < 0.3:
            block["parent"] = blocks[random.integers(len(blocks))]["name"]
        if random.random() < 0.3:
            block["group"] = "G"
        if blocks and random.random() < 0.2:
            block = dict(blocks[-1])
        else:
            profile = [amount(4) + 10 * (period == 0) for period in range(periods)]
        blocks.append(block | {"name": f"K{at}"})
        volumes += [{"block": f"K{at}", "period": t, "mw": mw} for t, mw in enumerate(profile, 1)]
    links = [
        {
            "name": a + b,
            "from_zone": a,
            "to_zone": b,
            "capacity_mw": amount(4),
            "reverse_capacity_mw": amount(4),
        }
        for a, b in ("AB", "BC", "CA")
        if {a, b} <= set(zones) and random.random() < 0.6
    ]
    limits = [
        {"name": f"F{at}", "margin_mw": amount(3), "period": [None, 1][random.integers(2)]}
        | {"ptdf": {zone: int(random.integers(-2, 3)) / 4 for zone in zones[random.integers(2) :]}}
        for at in range(random.choice([0, 0, 1, 2]) * (len(zones) > 1))
    ]
    lists = {"orders": orders, "block_orders": blocks, "block_volumes": volumes, "links": links}
    hours = float(random.choice([1, 0.25]))
    return {
        "zones": zones,
        "periods": periods,
        "period_hours": hours,
        "flow_constraints": limits,
        **lists,
    }


class Oracle:
    """Columns are orders, blocks, links and exports. Valid prices come from strong duality."""

    def __init__(self, given):
        self.given, self.blocks, periods = (
            given,
            given["block_orders"],
            range(1, given["periods"] + 1),
        )
        cells = self.cells = {key: at for at, key in enumerate(product(given["zones"], periods))}
        columns, self.sizes, self.sells = [], [], []

        def column(entries, cost, lower, upper):
            vector = np.zeros(len(cells))
            for key, value in entries:
                vector[cells[key]] += value
            columns.append((vector, cost, lower, upper))

        for order in given["orders"] + self.blocks:
            sign = 1 if order["side"] == "sell" else -1
            own = [v for v in given["block_volumes"] if v["block"] == order.get("name")] or [order]
            self.sizes.append(sum(v["mw"] for v in own))
            self.sells.append(sign > 0)
            entries = [((order["zone"], v["period"]), sign * v["mw"]) for v in own]
            column(entries, sign * order["price"] * self.sizes[-1], 0, 1)
        self.first_block, self.first_flow = len(given["orders"]), len(columns)
        for link, t in product(given["links"], periods):
            ends = [((link["from_zone"], t), -1), ((link["to_zone"], t), 1)]
            column(ends, 0, -link["reverse_capacity_mw"], link["capacity_mw"])
        self.first_export = len(columns)
        region = sorted({zone for limit in given["flow_constraints"] for zone in limit["ptdf"]})
        exports = {key: self.first_export + at for at, key in enumerate(product(region, periods))}
        for key in exports:
            column([(key, -1)], 0, -1e4, 1e4)
        column([], 0, 0, 0)
        vectors, self.cost, self.lower, self.upper = (
            np.array(each, float) for each in zip(*columns, strict=True)
        )
        unit = np.eye(len(columns))
        sums = [sum(unit[exports[zone, t]] for zone in region) for t in periods if region]
        self.equal = np.vstack([vectors.T, *sums])
        rows = [
            (
                sum(f * unit[exports[zone, t]] for zone, f in limit["ptdf"].items()),
                limit["margin_mw"],
            )
            for limit in given["flow_constraints"]
            for t in ([limit["period"]] if limit["period"] else periods)
        ]
        self.limits = len(rows)
        self.at = {block["name"]: self.first_block + at for at, block in enumerate(self.blocks)}
        rows += [
            (unit[self.at[b["name"]]] - unit[self.at[b["parent"]]], 0)
            for b in self.blocks
            if "parent" in b
        ]
        self.under, self.room = (
            np.array(each, float) for each in zip((0 * unit[0], 0), *rows, strict=True)
        )

    def bounds(self, selected):
        lower, upper = self.lower.copy(), self.upper.copy()
        for block, taken in zip(self.blocks, selected, strict=True):
            lower[self.at[block["name"]]], upper[self.at[block["name"]]] = (
                block["min_ratio"] * taken,
                taken,
            )
        return np.column_stack([lower, upper])

    def trades(self, selected, cost=None, *more):
        """`more` are pairs of a row and the most that it may be."""
        under, room = (
            np.vstack([self.under, *(r for r, _ in more)]),
            np.append(self.room, [m for _, m in more]),
        )
        cost = self.cost if cost is None else cost
        rows = under, room, self.equal, 0 * self.equal[:, 0]
        return linprog(cost, *rows, self.bounds(selected), options=UNREDUCED)

    def valid_prices(self, selected, trades):
        """linprog's arguments, over the duals of the rows and then of both bounds."""
        (lower, upper), unit = self.bounds(selected).T, np.eye(len(self.cost))
        fits = np.hstack([self.equal.T, -self.under.T, unit, -unit])
        worth = np.concatenate([0 * self.equal[:, 0], -self.room, lower, -upper])
        rows, most = [-worth], [1e-9 - trades.fun]
        for block in (block for block, taken in zip(self.blocks, selected, strict=True) if taken):
            share = trades.x * sum(unit[self.at[name]] for name in self._family(block["name"]))
            rows.append(
                np.pad(-self.equal[: len(self.cells)] @ share, (0, len(worth) - len(self.cells)))
            )
            most.append(1e-9 - self.cost @ share)
        free = len(self.equal)
        bounds = [(None, None)] * free + [(0, None)] * (len(worth) - free)
        return {
            "A_ub": np.array(rows),
            "b_ub": most,
            "A_eq": fits,
            "b_eq": self.cost,
            "bounds": bounds,
        }

    def _family(self, name):
        children = [block["name"] for block in self.blocks if block.get("parent") == name]
        return [name, *(member for child in children for member in self._family(child))]

    def greatest_welfare(self):
        found = []
        for selected in product([0, 1], repeat=len(self.blocks)):
            grouped = sum(
                taken
                for block, taken in zip(self.blocks, selected, strict=True)
                if "group" in block
            )
            if grouped <= 1 and (trades := self.trades(selected)).success:
                found.append((selected, trades))
        for selected, trades in sorted(found, key=lambda pair: pair[1].fun):
            valid = self.valid_prices(selected, trades)
            if linprog(np.zeros(len(valid["bounds"])), **valid).success:
                return -trades.fun * self.given["period_hours"]
        raise AssertionError("the empty selection is always valid")
