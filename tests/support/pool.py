"""Random pool inputs, and the pool's rules as a plain loop over periods in exact fractions."""

import random
from fractions import Fraction
from itertools import product
from math import prod


def fleet(*offers, **shared):
    """Generators A, B, C… from (capacity, price) pairs."""
    return [
        {
            "name": chr(65 + index) if index < 26 else f"G{index}",
            "capacity_mw": capacity,
            "price": price,
            **shared,
        }
        for index, (capacity, price) in enumerate(offers)
    ]


def random_market(seed):
    """Small, and rich in ties, empty offers, negative prices, idle periods and shortages."""
    draw = random.Random(seed)
    periods, size = draw.randint(1, 9), draw.randint(1, 5)

    def varying(values, chance):
        return draw.choices(values, k=periods) if draw.random() < chance else draw.choice(values)

    capacity_varies, price_varies = draw.choices([0, 0.5], k=2)
    generators = [
        {
            "name": f"G{index}",
            "capacity_mw": varying([0, 10, 20, 30, 75], capacity_varies),
            "price": varying([-15, 0, 20, 20, 45, 45, 700], price_varies),
            "capacity_price_per_mw_month": draw.choice([0, 720, 5000]),
            "efficiency": draw.random(),
            "forced_outage_rate": draw.choice([0, 0.05, 0.3, 1]),
            "company": draw.choice(["North", "South", None]),
        }
        for index in range(size)
    ]
    return {
        "generators": generators,
        "demand_mw": [5 * draw.randint(0, 6 * size) for _ in range(periods)],
        "period_hours": draw.choice([0.5, 6, 8]),
        "lolp": draw.choice([0, 0.01, "computed"]),
        "voll": draw.choice([500, 3000]),
        "reference_share": draw.choice([0, 0.5, 0.75, 1]),
        "tie_break": draw.choice(["pro_rata", "listed_order"]),
    }


class ReferencePeriod:
    def __init__(self, given, period):
        def now(field):
            values = (generator[field] for generator in given["generators"])
            return [Fraction(v[period] if isinstance(v, list) else v) for v in values]

        self.capacity, self.price = now("capacity_mw"), now("price")
        self.efficiency, self.rate = now("efficiency"), now("forced_outage_rate")
        self.capacity_price = [monthly / 720 for monthly in now("capacity_price_per_mw_month")]
        self.everyone = range(len(self.price))
        self.demand, self.voll = given["demand_mw"][period], given["voll"]
        self.pro_rata = given["tie_break"] == "pro_rata"
        self.lolp = self.count_losses() if given["lolp"] == "computed" else given["lolp"]
        per_day = int(24 / given["period_hours"])
        day = given["demand_mw"][period - period % per_day :][:per_day]
        self.base_load, self.line = min(day), Fraction(given["reference_share"]) * max(day)

    def count_losses(self):
        return sum(
            prod(1 - rate if up else rate for up, rate in zip(state, self.rate, strict=True))
            for state in product([0, 1], repeat=len(self.rate))
            if sum(self.capacity[i] for i in self.everyone if state[i]) < self.demand
        )

    def merit(self, capacity, wanted):
        output = [0] * len(capacity)
        for bid in sorted(set(self.price)):
            tied = [i for i in self.everyone if self.price[i] == bid and capacity[i]]
            for group in [tied] if self.pro_rata else [[i] for i in tied]:
                room = sum(capacity[i] for i in group)
                for i in group:
                    output[i] = capacity[i] * min(wanted, room) / room
                wanted -= min(wanted, room)
        return output

    def smp(self, level):
        if level > sum(self.capacity):
            return self.voll
        output = self.merit(self.capacity, level)
        return max((self.price[i] for i in self.everyone if output[i]), default=None)

    def purchase_price(self, level):
        return self.smp(level) * (1 - self.lolp) + self.voll * self.lolp if level else 0

    def share(self, level, sharers):
        room = sum(self.capacity[i] for i in sharers)
        part = min(1, level / room) if room else 0
        shared = [self.capacity[i] * part * (i in sharers) for i in self.everyone]
        left = [self.capacity[i] - shared[i] for i in self.everyone]
        rest = self.merit(left, self.demand - sum(shared))
        paid = self.purchase_price(level)
        return [
            (shared[i] + rest[i], shared[i] * paid + rest[i] * self.price[i]) for i in self.everyone
        ]

    def hybrid_sharers(self):
        offering = [i for i in self.everyone if self.capacity[i]]
        dearest = [i for i in offering if self.price[i] == max(self.price[j] for j in offering)]
        out = dearest if self.pro_rata else dearest[-1:]
        return [i for i in offering if i not in out] or offering

    def settle(self, design):
        """Each generator's output and hourly revenue."""
        if design == "base_load_sharing":
            return self.share(self.base_load, self.everyone)
        if design == "demand_sharing" and self.demand > self.line:
            return self.share(self.line, self.everyone)
        if design == "pool_hybrid" and self.demand > self.line:
            return self.share(self.line, self.hybrid_sharers())
        settled, uniform = [], self.purchase_price(self.demand)
        for i, mw in enumerate(self.merit(self.capacity, self.demand)):
            paid = self.price[i] if design in ("single_buyer", "pay_as_bid") else uniform
            part = {"single_buyer": 1, "demand_sharing": mw == 0, "pool_hybrid": self.efficiency[i]}
            capacity_payment = part.get(design, 0) * self.capacity[i] * self.capacity_price[i]
            settled.append((mw, mw * paid + capacity_payment))
        return settled
