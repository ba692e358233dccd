"""What a node of the search has decided about each block."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Flags
from engines.spot.market_coupling.book import NONE, Blocks

ROUNDING = 1e-9


@dataclass(frozen=True)
class Choices:
    """Of blocks that are alike, the first by name are accepted, which spares their permutations."""

    blocks: Blocks
    accepted: Flags
    rejected: Flags

    @classmethod
    def open(cls, blocks: Blocks) -> Self:
        return cls(blocks, *np.zeros((2, len(blocks.orders)), bool))

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        return self.blocks.min_ratio * self.accepted, np.where(self.rejected, 0.0, 1.0)

    @property
    def free(self) -> Flags:
        return ~(self.accepted | self.rejected)

    @property
    def is_possible(self) -> bool:
        return not (self.accepted & self.rejected).any()

    def accepting(self, block: int) -> Self:
        blocks, places = self.blocks, np.arange(len(self.accepted))
        earlier = (blocks.kind == blocks.kind[block]) & (places <= block)
        rivals = (blocks.group == blocks.group[block]) & (blocks.group != NONE) & (places != block)
        return replace(self, accepted=self.accepted | earlier, rejected=self.rejected | rivals)

    def rejecting(self, block: int) -> Self:
        kind = self.blocks.kind
        later = (kind == kind[block]) & (np.arange(len(kind)) >= block)
        return replace(self, rejected=self.rejected | later)


def undecided(blocks: Blocks, ratio: Floats) -> Flags:
    """The blocks that trade less than their minimum, or beside another of their group."""
    trades = ratio > ROUNDING
    members = np.bincount(blocks.group[trades] + 1, minlength=len(ratio) + 1)
    crowded = (blocks.group != NONE) & (members[blocks.group + 1] > 1)
    return np.asarray(trades & (crowded | (ratio < blocks.min_ratio - ROUNDING)))


def in_name_order(blocks: Blocks, selected: Flags) -> Flags:
    by_name = np.argsort(blocks.kind, kind="stable")
    selected_first = np.lexsort((~selected, blocks.kind))
    ordered = np.empty_like(selected)
    ordered[by_name] = selected[selected_first]
    return ordered
