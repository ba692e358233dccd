"""Which variables should move to bring a row's basic variable back to its bound.

They are taken in order of reduced cost per MW of relief. Each goes all the way to its other
bound, until one has more room than is needed: that one enters the basis. On an island's row this
is the merit order. Only the marginal variable matters, not the order of those before it, so it is
found by partitioning, in linear time, and nothing is sorted.
"""

import numpy as np

from engines.network.kernel.compiling import inlined
from engines.network.kernel.layout import Tableau

# Costs that differ by less than this share of the prices are equal, and the next priority decides.
TIE = 1e-11
_LEAST_PIVOT = 1e-9


@inlined
def choose_entering(
    table: Tableau, row: int, variables: int, sign: float, needed_mw: float
) -> tuple[int, int]:
    """The variable that enters, or −1 if none can, and how many `table.passed` lists before it.

    `sign` is 1 if the basic variable must fall, and −1 if it must rise.
    """
    count, passed = _list_candidates(table, row, variables, sign), 0
    for priority in range(len(table.cost) + 1):
        if count <= 1:
            break
        scale = _set_ratios(table, row, count, sign, priority)
        tied = False
        while count and not tied:
            guess = table.ratio[table.candidates[count // 2]]
            tie = TIE * max(abs(guess), scale)
            low, high = guess - tie, guess + tie
            below_mw, through_mw = _relief(table, count, low, high)
            if below_mw > 0 and below_mw >= needed_mw:
                low, high = -np.inf, np.nextafter(low, -np.inf)
            elif through_mw >= needed_mw:
                needed_mw, tied = needed_mw - below_mw, True
            else:
                needed_mw -= through_mw
                low, high = np.nextafter(high, np.inf), np.inf
            before = count
            count, passed = _narrow(table, count, passed, low, high)
            if count == before and not tied:  # only a NaN or an overflow does this
                return -1, 0
    return _first_to_suffice(table, count, passed, needed_mw)


@inlined
def _list_candidates(table: Tableau, row: int, variables: int, sign: float) -> int:
    # Here and below, a list grows by a comparison's 0 or 1: a branch would be mispredicted.
    count = 0
    for variable in range(variables):
        effect = table.rows[row, table.site[variable]]
        relief = sign * effect * table.room[variable]
        table.relief[variable] = relief
        table.candidates[np.uintp(count)] = variable
        count += int((relief > 0) & (abs(effect) > _LEAST_PIVOT))
    return count


@inlined
def _set_ratios(table: Tableau, row: int, count: int, sign: float, priority: int) -> float:
    """Returns the scale of a tie. After the last priority, the largest effect goes first."""
    if priority == len(table.cost):
        for at in range(count):
            variable = table.candidates[at]
            table.ratio[variable] = -abs(table.rows[row, table.site[variable]])
        return 0.0
    scale = float(table.price_scale[priority])
    for at in range(count):
        variable = table.candidates[at]
        site = table.site[variable]
        reduced = table.cost[priority, variable] - table.price[priority, site]
        reduced = reduced if abs(reduced) > TIE * scale else 0.0
        table.ratio[variable] = sign * reduced / table.rows[row, site]
    return scale


@inlined
def _relief(table: Tableau, count: int, low: float, high: float) -> tuple[float, float]:
    """What the candidates with ratios under `low` can give, and those up to `high`."""
    below_mw = through_mw = 0.0
    for at in range(count):
        variable = table.candidates[at]
        below_mw += table.relief[variable] * (table.ratio[variable] < low)
        through_mw += table.relief[variable] * (table.ratio[variable] <= high)
    return below_mw, through_mw


@inlined
def _narrow(table: Tableau, count: int, passed: int, low: float, high: float) -> tuple[int, int]:
    """Pass the candidates with ratios under `low`, and keep those from there to `high`."""
    kept = 0
    for at in range(count):
        variable = table.candidates[at]
        ratio = table.ratio[variable]
        table.passed[np.uintp(passed)] = variable
        table.candidates[np.uintp(kept)] = variable
        passed += int(ratio < low)
        kept += int((ratio >= low) & (ratio <= high))
    return kept, passed


@inlined
def _first_to_suffice(table: Tableau, count: int, passed: int, needed_mw: float) -> tuple[int, int]:
    for at in range(count):
        variable = table.candidates[at]
        needed_mw -= table.relief[variable]
        if needed_mw <= 0:
            return variable, passed + at
        table.passed[passed + at] = variable
    return -1, 0
