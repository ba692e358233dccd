"""The order books as arrays. Everything is in the order of its names, so no list's order counts.

A *cell* is one zone in one period. Selling counts as positive, and buying as negative.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from engines.base.fields import Floats, by_period
from engines.network.grid import Flags, Integers
from engines.spot.market_coupling.schema import BlockOrder, MarketCouplingInput

NONE = -1


@dataclass(frozen=True)
class Steps:
    """Divisible orders by cell and rising price. Those of one cell, side and price are one step."""

    cell: Integers
    sign: Floats
    price: Floats
    mw: Floats
    of_order: Integers

    @classmethod
    def of(cls, given: MarketCouplingInput, zone: dict[str, int]) -> Self:
        rows = [
            ((o.period - 1) * len(zone) + zone[o.zone], o.price, _sign(o.side), o.mw)
            for o in given.orders
        ]
        table = np.reshape(rows, (-1, 4))
        order = np.lexsort(table.T[::-1])
        table, is_new = table[order], np.ones(len(table), bool)
        is_new[1:] = (table[1:, :3] != table[:-1, :3]).any(axis=1)
        step = is_new.cumsum() - 1
        cell, price, sign, _ = table[is_new].T
        mw = np.bincount(step, table[:, 3]).astype(float)
        return cls(cell.astype(np.intp), sign, price, mw, step[np.argsort(order)])


@dataclass(frozen=True)
class Blocks:
    orders: Sequence[BlockOrder]
    # Blocks × cells, sparse and signed.
    volume_mw: Any
    parent: Integers
    group: Integers

    @classmethod
    def of(cls, given: MarketCouplingInput, zone: dict[str, int]) -> Self:
        orders = sorted(given.block_orders, key=lambda block: block.name)
        place: dict[str | None, int] = {block.name: at for at, block in enumerate(orders)}
        groups: dict[str | None, int] = {None: NONE}
        volumes = [volume for volume in given.block_volumes if volume.mw]
        row = [place[volume.block] for volume in volumes]
        pairs = [(volume, orders[at]) for volume, at in zip(volumes, row, strict=True)]
        cell = [(volume.period - 1) * len(zone) + zone[block.zone] for volume, block in pairs]
        mw = [volume.mw * _sign(block.side) for volume, block in pairs]
        shape = len(orders), given.periods * len(zone)
        return cls(
            orders,
            sparse.csr_array((mw, (row, cell)), shape, float).sorted_indices(),
            np.array([place.get(block.parent, NONE) for block in orders], np.intp),
            np.array([groups.setdefault(b.group, len(groups) - 1) for b in orders], np.intp),
        )

    @cached_property
    def min_ratio(self) -> Floats:
        return np.array([block.min_ratio for block in self.orders])

    @cached_property
    def size_mw(self) -> Floats:
        """Summed over its periods."""
        return np.asarray(np.abs(self.volume_mw.sum(axis=1)))

    @cached_property
    def cost(self) -> Floats:
        """What accepting it in full takes from the welfare of an hour."""
        return np.asarray(self.volume_mw.sum(axis=1) * [block.price for block in self.orders])

    @cached_property
    def families(self) -> Any:
        """Blocks × blocks, sparse: 1 for each block itself, and for each of its descendants."""
        members = ancestors = np.arange(len(self.orders))
        rows, columns = [ancestors], [members]
        while (has_parent := self.parent[ancestors] != NONE).any():
            members, ancestors = members[has_parent], self.parent[ancestors][has_parent]
            rows.append(ancestors)
            columns.append(members)
        at = np.concatenate(rows), np.concatenate(columns)
        return sparse.csr_array((np.ones(len(at[0])), at), (len(self.orders),) * 2)

    @cached_property
    def kind(self) -> Integers:
        """Equal for childless blocks that are alike but for their names."""
        kinds: dict[Any, int] = {}
        parents, mw, found = set(self.parent.tolist()), self.volume_mw, []
        for at, block in enumerate(self.orders):
            own = slice(mw.indptr[at], mw.indptr[at + 1])
            terms = block.price, block.min_ratio, block.parent, block.group
            key = (
                at if at in parents else (mw.indices[own].tobytes(), mw.data[own].tobytes(), terms)
            )
            found.append(kinds.setdefault(key, at))
        return np.array(found, np.intp)


@dataclass(frozen=True)
class Network:
    # Links × periods.
    from_cell: Integers
    to_cell: Integers
    forward_mw: Floats
    reverse_mw: Floats
    # The cells that trade within the flow-based region.
    in_region: Flags
    # A row for each flow constraint in each of its periods, and a column for each cell.
    factors: Any
    margin_mw: Floats
    # By name: each link's row, and each constraint's rows.
    link_at: dict[str, int]
    constraint_at: dict[str, slice]

    @classmethod
    def of(cls, given: MarketCouplingInput, zone: dict[str, int]) -> Self:
        links = sorted(given.links, key=lambda link: link.name)
        first_cell = np.arange(given.periods) * len(zone)
        ends = np.array([(zone[k.from_zone], zone[k.to_zone]) for k in links], np.intp).reshape(
            -1, 2
        )
        region = {zone[name] for each in given.flow_constraints for name in each.ptdf}
        rows: list[Any] = []
        margins, constraint_at = [], {}
        for each in sorted(given.flow_constraints, key=lambda each: each.name):
            firsts = first_cell[[each.period - 1]] if each.period else first_cell
            constraint_at[each.name] = slice(len(rows), len(rows) + len(firsts))
            factors = sorted((zone[name], factor) for name, factor in each.ptdf.items())
            rows += [[(first + at, factor) for at, factor in factors] for first in firsts.tolist()]
            margins += [each.margin_mw] * len(firsts)
        cells, values = np.reshape([entry for row in rows for entry in row], (-1, 2)).T
        starts = np.cumsum([0, *map(len, rows)])
        shape = len(rows), given.periods * len(zone)
        return cls(
            ends[:, :1] + first_cell,
            ends[:, 1:] + first_cell,
            by_period([link.capacity_mw for link in links], given.periods),
            by_period([link.reverse_mw for link in links], given.periods),
            np.tile(np.isin(np.arange(len(zone)), list(region)), given.periods),
            sparse.csr_array((values, cells.astype(np.intp), starts), shape),
            np.array(margins, float),
            {link.name: at for at, link in enumerate(links)},
            constraint_at,
        )


@dataclass(frozen=True)
class Book:
    given: MarketCouplingInput
    zone: dict[str, int]
    steps: Steps
    blocks: Blocks
    network: Network

    @classmethod
    def of(cls, given: MarketCouplingInput) -> Self:
        zone = {name: at for at, name in enumerate(sorted(given.zones))}
        return cls(
            given, zone, Steps.of(given, zone), Blocks.of(given, zone), Network.of(given, zone)
        )

    @property
    def cells(self) -> int:
        return self.given.periods * len(self.zone)

    def by_cell(self, step_amounts: Floats) -> Floats:
        return np.bincount(self.steps.cell, step_amounts, self.cells).astype(float)


def _sign(side: str) -> float:
    return 1.0 if side == "sell" else -1.0
