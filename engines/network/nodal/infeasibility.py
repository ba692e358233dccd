"""Why a period has no dispatch: the limits that it breaks, and the outages to blame."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from engines.base.errors import InfeasibleError
from engines.base.fields import ROUNDING, Floats
from engines.network.grid import Integers
from engines.network.nodal.crowded.interior import SparseModel
from engines.network.nodal.crowded.search import is_crowded, watch_overloaded
from engines.network.nodal.formulation import Formulation, island_name
from engines.network.nodal.limits import INTACT
from engines.network.nodal.program import Program, Simplex, Solution, uncertified

_MOST_NAMED = 5
_BROKEN = 1e-13
# Each outage that is tried again costs a solve. Of more than this, in the dense model and the
# sparse one, some may be named needlessly.
_MOST_RETRIED = {False: 50, True: 5}


class NoDispatchError(InfeasibleError):
    """It knows buses and periods by their position. Whoever knows their names adds them."""

    def __init__(
        self, message: str, period: int, harm: Floats, outages: Sequence[str] = ()
    ) -> None:
        super().__init__(message)
        self.period = period
        # A row for each miss: what a MW more from each bus would add to it.
        self.harm = harm
        # The losses without which this period, and the island's later ones, have a dispatch.
        self.outages = outages


def diagnose(formulation: Formulation, period: int) -> NoDispatchError:
    if unbalanced := _imbalance(formulation, period):
        return unbalanced
    limits, search = formulation.limits, _Search(formulation)
    limits.waived[:] = True
    misses, outages = [miss] if (miss := search.nearest(period)) else [], []
    if not misses:
        limits.waived[:] = False
        misses = search.waive_causes(period)
        if not misses:
            raise uncertified("the limits are barely met")
        for later in range(period + 1, len(formulation.volume_mw)):
            if not _imbalance(formulation, later):
                search.waive_causes(later)
        outages = limits.waived_names()
    overloads = misses[0].overloads
    more = f"; and {len(overloads) - _MOST_NAMED} more" if len(overloads) > _MOST_NAMED else ""
    return NoDispatchError(
        "no dispatch keeps within the limits, whatever load is shed. "
        f"The nearest overloads {'; '.join(overloads[:_MOST_NAMED])}{more}",
        period,
        np.array([miss.harm for miss in misses]),
        outages,
    )


def _imbalance(formulation: Formulation, period: int) -> NoDispatchError | None:
    """Supply and demand that cannot meet even with no limit on any line."""
    grid, surplus_mw = formulation.grid, formulation.surplus_mw[period]
    if formulation.unbalanced[period]:
        cause = (
            "minimum outputs and negative loads exceed the demand"
            if surplus_mw > 0
            else "even with all load shed, generators that must consume exceed the supply"
        )
        message = f"in {formulation.name}, {cause} by {abs(surplus_mw):.6g} MW"
        return NoDispatchError(message, period, np.full((1, len(grid.buses)), np.sign(surplus_mw)))
    if (count := formulation.balances) == 1:
        return None
    program = formulation.unlimited(period)
    nearest = _least_miss(program, np.arange(count))
    short, over = nearest.values[len(program.cost) :].reshape(2, -1)
    if short.sum() + over.sum() <= _BROKEN:
        return None
    side, missed = (1, over) if over.sum() >= short.sum() else (-1, short)
    # The duals mark all the islands that the full links cut off.
    cut_off = side * nearest.duals < -0.5
    inside = cut_off @ formulation.members
    name = island_name([*compress(grid.buses, inside)], int(cut_off.sum()))
    cause = (
        "what must be injected exceeds the demand and all that links can take away"
        if side > 0
        else "even with all load shed, what must be withdrawn exceeds the supply and all that "
        "links can bring"
    )
    miss_mw = missed.sum() * formulation.volume_mw[period]
    return NoDispatchError(f"in {name}, {cause} by {miss_mw:.6g} MW", period, side * inside[None])


def _least_miss(program: Program, rows: Integers) -> Solution:
    """These rows may be broken, and nothing else has a cost. The last values are the misses."""
    give = np.eye(len(program.matrix))[:, rows]
    count, width = 2 * len(rows), len(program.cost)
    elastic = Program(
        np.append(np.zeros(width), np.ones(count)),
        np.zeros(width + count),
        np.append(program.lower, np.zeros(count)),
        np.append(program.upper, np.full(count, np.inf)),
        np.hstack([program.matrix, give, -give]),
        program.row_lower,
        program.row_upper,
    )
    if (nearest := Simplex().solve(elastic)) is None:
        raise uncertified("no dispatch balances")
    return nearest


@dataclass(frozen=True)
class _Miss:
    # In words, worst first.
    overloads: list[str]
    # Those under which a limit is broken.
    outages: Integers
    harm: Floats


class _Search:
    def __init__(self, formulation: Formulation) -> None:
        self.formulation, self.limits = formulation, formulation.limits
        # Made once the dense program has grown too large.
        self.sparse: SparseModel | None = None

    def waive_causes(self, period: int) -> list[_Miss]:
        """Set outages aside until there is a dispatch, then take back those that do no harm."""
        limits, misses, before = self.limits, [], self.limits.waived.copy()
        while miss := self.nearest(period):
            misses.append(miss)
            if not len(miss.outages):
                # This period has no dispatch even in the intact network.
                limits.waived[:] = before
                return misses
            limits.waived[limits.column[miss.outages]] = True
        suspects = np.flatnonzero(limits.waived & ~before)
        for column in (
            suspects if 1 < len(suspects) <= _MOST_RETRIED[self.sparse is not None] else ()
        ):
            limits.waived[column] = False
            limits.waived[column] = self.nearest(period) is not None
        return misses

    def nearest(self, period: int) -> _Miss | None:
        """What the dispatch of least total overload still breaks, if anything."""
        formulation, limits = self.formulation, self.limits
        balances, width = formulation.balances, len(formulation.columns.bus)
        formulation.keep(~np.isin(limits.outage, limits.losses[limits.waived]))
        complete = False
        while True:
            if not self.sparse and is_crowded(width, False, len(limits.line)):
                self.sparse = SparseModel(formulation)
            if self.sparse:
                complete = watch_overloaded(self.sparse, period)
            program = formulation.program(period)
            nearest = _least_miss(program, np.arange(balances, len(program.matrix)))
            flow_mw = formulation.flows(period, nearest.values[:width])
            if complete or not formulation.watch(period, flow_mw):
                break
        over = nearest.values[width:].reshape(2, -1).sum(axis=0) * limits.in_service()
        if not len(broken := np.flatnonzero(over > _BROKEN)):
            return None
        over_mw = over * formulation.volume_mw[period]
        worst = broken[np.argsort(-over[broken], kind="stable")]
        tolls = nearest.duals[balances:]
        relief = formulation.grid.factors((tolls @ limits.weights())[None])[0]
        outages = limits.outage[broken]
        if (outages == INTACT).all():
            # An outage may hold without being broken, and push the overload onto an intact line.
            outages = limits.outage[np.abs(tolls) > ROUNDING]
        return _Miss(
            [f"{limits.describe(row)} by {over_mw[row]:.6g} MW" for row in worst],
            outages[outages != INTACT],
            -relief - nearest.duals[:balances] @ formulation.members,
        )
