"""Random systems that use every field, with names that a spreadsheet would like to change."""

NAMES = [
    *("007", "7", "1e3", "=A1", " a ", "a", "A", " ", "101-1", "1.50", "TRUE", "-", "n/a", "'x"),
    *("Total", "sum", "# 1", "//x", "Source: x", "End of the line", '="7"', "#N/A", "+1", "@x"),
    *("period", "period start", "Hour", "Date", "year", "month", "day", "name", "bus", "MW"),
    *("2026-01-05", "12:30", "5%", "Solar (kW)", "Solar", "a\u00a0b", "\u200bz", "東京", "😀"),
    *("a\nb", "a\r\nb", "\tb", "_x0041_", "_x005F_", "<r>b</r>", "a&b", "\ufffe", "*", "x" * 200),
]
TIMELINES = [
    {},
    {"period_hours": 0.08333},
    {"period_hours": 1 / 3, "start": "2026-01-05T00:20:00"},
    {"start": "2026-10-25T01:00:00", "timezone": "Europe/Berlin"},
    {"period_hours": 0.5, "start": "2026-03-29T00:30:00Z", "timezone": "Europe/London"},
    {"period_hours": 24.0, "start": "2026-03-28T00:00:00+01:00", "timezone": "Europe/Berlin"},
    {"period_hours": 2.0, "start": "2026-06-01T22:00:00+05:45"},
    {"period_hours": 1e-3, "start": "1900-01-01T00:00:01"},
    {"timezone": "Asia/Tokyo"},
]


class RandomSystem:
    def __init__(self, rng):
        self.rng = rng
        self.periods = rng.choice([1, 2, 3, 7])
        self.buses = self.names(2, 5)

    def names(self, least, most):
        return self.rng.sample(NAMES, self.rng.randint(least, most))

    def number(self, low=0.0, high=1.0):
        exact = self.rng.uniform(low, high)
        return self.rng.choice([exact, exact, exact, low + exact % 1 * 1e-7, high])

    def varying(self, low, high):
        series = [self.number(low, high) for _ in range(self.periods)]
        return self.rng.choice([series, series[0]])

    def some(self, **fields):
        return {name: value for name, value in fields.items() if self.rng.random() < 0.6}

    def numbers(self, names, low=0.0, high=1.0):
        return self.some(**{name: self.number(low, high) for name in names.split()})

    def flags(self, names):
        return self.some(**{name: self.rng.random() < 0.5 for name in names.split()})

    def outages(self):
        return self.numbers("forced_outage_rate") | self.numbers("mean_repair_hours", 1, 99)

    def slope(self):
        weibull = {"distribution": "weibull", "shape": self.number(1, 5), "scale": self.number()}
        normal = {"distribution": "normal", "mean": self.number(), "std": self.number()}
        uniform = {"distribution": "uniform", "low": self.number(), "high": self.number(1, 2)}
        return self.rng.choice([self.number(), weibull, normal, uniform])

    def offer(self):
        blocks = [{"mw": self.number(10, 99), "price": self.number(-9, 99)} for _ in range(3)]
        cost = {"cost": self.number(-9, 1e15)} | self.numbers("cost_slope")
        return self.rng.choice([{}, cost, {"blocks": blocks[: self.rng.randint(1, 3)]}])

    def commitment(self):
        starts = [{"hours_off": self.number(n, n + 0.5), "cost": 9.0 * n} for n in range(3)]
        start = self.rng.choice([{"start_costs": starts}, self.numbers("start_cost", 0, 999)])
        limits = self.numbers("min_up_hours min_down_hours start_up_mw shut_down_mw", 0, 9)
        return self.rng.choice(
            [{}, {"committable": True} | start | limits | self.flags("must_run")]
        )

    def generator(self):
        bidding = {"base_price": self.number(-5, 50), "m1": self.slope(), "m2": self.slope()}
        return {
            "bus": self.rng.choice(self.buses),
            "max_mw": self.varying(10, 500),
            **self.offer() | self.commitment() | self.outages() | self.flags("swing renewable"),
            **self.numbers("efficiency offered_share emission_rate"),
            **self.numbers("fixed_cost capacity_price_per_mw_month", -99, 99),
            **self.numbers("ramp_up_mw_per_hour ramp_down_mw_per_hour", 0, 99),
            **self.some(
                min_mw=self.varying(0, 10),
                scheduled_mw=self.varying(-9, 99),
                company=self.rng.choice(NAMES),
                fuel=self.rng.choice(NAMES),
                bidding=bidding | self.numbers("knee") | self.some(steps=self.rng.randint(1, 9)),
                initial={"on": self.rng.random() < 0.5} | self.numbers("hours output_mw", 0, 9),
            ),
        }

    def load(self):
        return {
            "bus": self.rng.choice(self.buses),
            "demand_mw": self.varying(-9, 999),
            **self.numbers("compensation interruption_cost other_interruption_cost", 1, 999),
            **self.numbers("contract_share"),
        }

    def ends(self):
        return dict(zip(("from_bus", "to_bus"), self.rng.sample(self.buses, 2), strict=True))

    def line(self):
        return {
            **self.ends(),
            "reactance": self.number(0.01, 2),
            **self.numbers("capacity_mw emergency_mw tariff mean_repair_hours", 1, 999),
            **self.numbers("availability tap_ratio", 0.5) | self.numbers("shift_degrees", -9, 9),
            **self.some(circuits=self.rng.randint(1, 3)),
        }

    def link(self):
        flows = self.some(reverse_capacity_mw=self.varying(9, 99), scheduled_mw=self.varying(0, 9))
        return self.ends() | {"capacity_mw": self.varying(9, 99)} | flows | self.outages()

    def store(self):
        return {
            "bus": self.rng.choice(self.buses),
            "power_mw": self.number(0, 99),
            "energy_mwh": self.number(10, 99),
            **self.numbers("charge_mw initial_mwh final_mwh", 0, 9) | self.outages(),
            **self.numbers("charge_efficiency discharge_efficiency", 0.5),
        }

    def document(self):
        makers = {"generators": self.generator, "loads": self.load, "lines": self.line}
        makers |= {"links": self.link, "storage": self.store}
        return {
            "buses": self.buses,
            **{k: [{"name": n, **make()} for n in self.names(0, 6)] for k, make in makers.items()},
            **self.some(base_mva=self.number(1, 999), reserve_mw=self.varying(0, 99)),
        }
