"""The scenarios of a contract study as one would first write them: three linprog calls each.

It shares no mathematics with the engine. The unknowns are the columns' outputs, the lines' flows
and the buses' angles. The redispatch's priorities are weighted into one cost, to keep to one call.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linprog

from engines.base.fields import Floats
from engines.network.grid import Integers
from engines.reliability.contract_premium.schema import ContractPremiumInput

# Of load shed, compensation owed, and reserve payments with lost bills.
_WEIGHTS = np.array([1e7, 1e2, 1.0])


class Program(NamedTuple):
    """One linprog call, with its answer."""

    column_bus: Integers
    size_mw: Floats
    # A row for each priority.
    costs: Floats
    circuits: Integers
    column_mw: Floats
    price: Floats


def _bids(bidding: Any, random: np.random.Generator, count: int) -> Floats:
    """Each block's price, with the slopes distributed as West 10's are."""
    gentle = bidding.m1.scale * random.weibull(bidding.m1.shape, (count, 1))
    steep = np.maximum(random.normal(bidding.m2.mean, bidding.m2.std, (count, 1)), 0)
    midpoints = (np.arange(bidding.steps) + 0.5) / bidding.steps
    before = np.minimum(midpoints, bidding.knee)
    return np.asarray(bidding.base_price + gentle * before + steep * (midpoints - before))


class PlainPattern:
    def __init__(self, given: ContractPremiumInput, position: int) -> None:
        self.given, lines, consumers = given, given.lines, given.consumers
        self.buses = sorted({bus for line in lines for bus in (line.from_bus, line.to_bus)})
        at = {bus: index for index, bus in enumerate(self.buses)}
        self.unit = np.eye(len(at))
        self.incidence = np.array(
            [self.unit[at[line.from_bus]] - self.unit[at[line.to_bus]] for line in lines]
        )
        self.circuits = np.array([line.circuits for line in lines])
        self.availability = np.array([line.availability for line in lines])
        self.reactance = np.array([line.reactance for line in lines])
        self.capacity_mw = np.array([line.capacity_mw for line in lines])
        self.generator_bus = np.array([at[str(generator.bus)] for generator in given.generators])
        self.consumer_bus = np.array([at[str(consumer.bus)] for consumer in consumers])
        self.load_mw = np.array([consumer.load_mw for consumer in consumers])[:, position]
        self.bus_load_mw = self.unit[:, self.consumer_bus] @ self.load_mw
        self.contracted_mw = self.load_mw * [consumer.contract_share for consumer in consumers]
        self.compensation = np.array([consumer.compensation for consumer in consumers])
        groups = [
            (owner, u.committed[position] if u.committed else u.count, u)
            for owner, generator in enumerate(given.generators)
            for u in generator.units
        ]
        self.group_owner, self.group_count = np.array([group[:2] for group in groups]).T
        self.unit_mw = np.array([units.capacity_mw for *_, units in groups])
        self.outage_rate = np.array([units.forced_outage_rate for *_, units in groups])
        steps = np.array([generator.bidding.steps for generator in given.generators])
        self.block_owner = np.repeat(np.arange(len(steps)), steps)
        self.block_mw = (self._capacity_mw(self.group_count) / steps)[self.block_owner]

    def scenarios(self, random: np.random.Generator, count: int) -> list[list[Program]]:
        """For each: the spot market, then the redispatch with the contract and without it."""
        bids = np.hstack([_bids(g.bidding, random, count) for g in self.given.generators])
        return [self._scenario(prices, random) for prices in bids]

    def _capacity_mw(self, running: Integers) -> Floats:
        return np.asarray(np.bincount(self.group_owner, running * self.unit_mw), float)

    def _scenario(self, bids: Floats, random: np.random.Generator) -> list[Program]:
        spot = self._solve(
            np.append(self.generator_bus[self.block_owner], self.consumer_bus),
            np.append(self.block_mw, self.load_mw),
            np.append(bids, np.full(len(self.load_mw), self.given.price_cap))[None],
            self.circuits,
        )
        available_mw = self._capacity_mw(random.binomial(self.group_count, 1 - self.outage_rate))
        circuits = random.binomial(self.circuits, self.availability)
        worlds = self.contracted_mw, 0 * self.contracted_mw
        return [spot, *(self._redispatch(spot, available_mw, circuits, mw) for mw in worlds)]

    def _redispatch(
        self, spot: Program, available_mw: Floats, circuits: Integers, contracted_mw: Floats
    ) -> Program:
        given, price = self.given, spot.price[self.consumer_bus]
        schedule_mw = np.bincount(self.block_owner, spot.column_mw[: len(self.block_owner)])
        kept_mw = np.clip(schedule_mw, 0, available_mw)
        reserve_price = given.reserve_multiplier * np.maximum(spot.price[self.generator_bus], 0)
        free, each = np.zeros_like(kept_mw), np.ones_like(price)
        shed = [free, free, each, each]
        owed = [free, free, each * given.spot_compensation, self.compensation]
        lost = [free, reserve_price, price, np.minimum(price, given.strike_price)]
        sizes = [kept_mw, available_mw - kept_mw, self.load_mw - contracted_mw, contracted_mw]
        buses = np.concatenate(2 * [self.generator_bus] + 2 * [self.consumer_bus])
        return self._solve(buses, np.concatenate(sizes), np.block([shed, owed, lost]), circuits)

    def _solve(
        self, buses: Integers, size_mw: Floats, costs: Floats, circuits: Integers
    ) -> Program:
        lines, nodes = self.incidence.shape
        balance = [self.unit[:, buses], -self.incidence.T, np.zeros((nodes, nodes))]
        stiffness = (circuits / self.reactance)[:, None] * self.incidence
        flow_law = [np.zeros((lines, len(buses))), np.eye(lines), -stiffness]
        limits = np.concatenate([circuits * self.capacity_mw, [0], np.full(nodes - 1, np.inf)])
        found = linprog(
            np.append(_WEIGHTS[-len(costs) :] @ costs, np.zeros(lines + nodes)),
            A_eq=np.block([balance, flow_law]),
            b_eq=np.append(self.bus_load_mw, np.zeros(lines)),
            bounds=np.column_stack([np.append(0 * size_mw, -limits), np.append(size_mw, limits)]),
        )
        if not found.success:
            raise RuntimeError(f"linprog failed: {found.message}")
        price = found.eqlin.marginals[:nodes]
        return Program(buses, size_mw, costs, circuits, found.x[: len(buses)], price)
