"""The dual simplex method with bound flipping, on costs that are vectors of priorities.

Each island is first filled in merit order, which is optimal if no line is overloaded. Then the
worst overload gets a row, and pivots relieve it at the least cost, until none is left.
"""

from engines.base.fields import Floats
from engines.network.kernel.compiling import inlined
from engines.network.kernel.layout import Elimination, Lines, Network, Tableau
from engines.network.kernel.power_flow import add_toll, run_power_flow, spread_tolls
from engines.network.kernel.ratio_test import choose_entering

# Far more than a scenario needs unless it is cycling.
_PIVOTS_PER_ROW = 30


@inlined
def optimise(
    lines: Lines, plan: Elimination, net: Network, table: Tableau, load_mw: Floats, slack_mw: float
) -> tuple[int, int]:
    """Returns the numbers of rows and of watched lines, or −1 rows if it gives up."""
    buses, columns = len(load_mw), len(table.site) - len(table.watched)
    rows = watched = pivots = next_bus = 0
    while pivots <= _PIVOTS_PER_ROW * rows:
        next_bus = _next_root(net, next_bus)
        opening = next_bus < buses
        if opening:
            if rows == len(table.basic):
                break
            row, sign, excess_mw = rows, 1.0, _open_island(net, table, rows, next_bus, load_mw)
            next_bus += 1
        else:
            row, sign, excess_mw = _worst_row(table, rows, slack_mw)
        if row < 0:
            _set_injections(net, table, columns, load_mw)
            run_power_flow(lines, plan, net)
            line = _worst_line(net, slack_mw)
            if line < 0:
                return rows, watched
            if rows == len(table.basic) or watched == len(table.watched):
                break
            _watch(lines, plan, net, table, line, rows, watched)
            rows, watched = rows + 1, watched + 1
            continue
        entering, passed = choose_entering(
            table, row, columns + watched, sign, excess_mw - slack_mw
        )
        if entering >= 0:
            if not opening:
                _leave(table, row, sign)
            rows, pivots = rows + opening, pivots + 1
            _move(table, row, rows, entering, passed, sign * excess_mw)
            _pivot(table, row, rows, buses + watched, entering)
        # An island with no load and no columns needs no row.
        elif not (opening and excess_mw <= slack_mw):
            break
    return -1, 0


@inlined
def _next_root(net: Network, bus: int) -> int:
    while bus < len(net.root) and net.root[bus] != bus:
        bus += 1
    return bus


@inlined
def _open_island(net: Network, table: Tableau, row: int, root: int, load_mw: Floats) -> float:
    """Write the row in which an island's columns add up to its load. Returns that load."""
    total_mw = 0.0
    for bus in range(len(load_mw)):
        inside = 1.0 if net.root[bus] == root else 0.0
        table.rows[row, bus] = inside
        total_mw += inside * load_mw[bus]
    # A price cap in one island must not blur the merit order of the next.
    for priority in range(len(table.cost)):
        table.price_scale[priority] = 0.0
    return total_mw


@inlined
def _worst_row(table: Tableau, rows: int, slack_mw: float) -> tuple[int, float, float]:
    """The row whose basic variable is furthest out of bounds, on which side, and by how much."""
    worst, sign, excess_mw = -1, 0.0, slack_mw
    for row in range(rows):
        variable = table.basic[row]
        over = table.value[variable] - table.upper[variable]
        under = table.lower[variable] - table.value[variable]
        if max(over, under) > excess_mw:
            worst, sign, excess_mw = row, 1.0 if over > under else -1.0, max(over, under)
        for priority in range(len(table.cost)):
            cost = abs(table.cost[priority, variable])
            table.price_scale[priority] = max(table.price_scale[priority], cost)
    return worst, sign, excess_mw


@inlined
def _set_injections(net: Network, table: Tableau, columns: int, load_mw: Floats) -> None:
    for bus in range(len(load_mw)):
        net.injection_mw[bus] = -load_mw[bus]
    for column in range(columns):
        net.injection_mw[table.site[column]] += table.value[column]


@inlined
def _worst_line(net: Network, slack_mw: float) -> int:
    worst, worst_mw = -1, 2 * slack_mw
    for line in range(len(net.flow_mw)):
        excess_mw = abs(net.flow_mw[line]) - net.limit_mw[line]
        if excess_mw > worst_mw:
            worst, worst_mw = line, excess_mw
    return worst


@inlined
def _watch(
    lines: Lines,
    plan: Elimination,
    net: Network,
    table: Tableau,
    line: int,
    row: int,
    watched: int,
) -> None:
    """Add the row: flow − distribution factors × columns is constant. The flow is its basic."""
    factors, buses = net.spare, len(net.spare)
    site, flow = buses + watched, len(table.site) - len(table.watched) + watched
    for bus in range(buses):
        factors[bus] = 0.0
    add_toll(lines, plan, net, line, 1.0, factors)
    spread_tolls(lines, plan, net, factors)
    for each in range(site):
        table.rows[row, each] = -factors[each] if each < buses else 0.0
    table.rows[row, site] = 1.0
    # The other basic variables must not appear in it.
    for other in range(row):
        table.rows[other, site] = 0.0
        _subtract(table, row, other, table.site[table.basic[other]], site)
    for priority in range(len(table.cost)):
        table.price[priority, site] = 0.0
    table.basic[row], table.watched[watched] = flow, line
    table.lower[flow], table.upper[flow] = -net.limit_mw[line], net.limit_mw[line]
    table.value[flow], table.room[flow] = net.flow_mw[line], 0.0


@inlined
def _leave(table: Tableau, row: int, sign: float) -> None:
    """The row's basic variable comes to rest at the bound that it had crossed."""
    variable = table.basic[row]
    table.value[variable] = table.upper[variable] if sign > 0 else table.lower[variable]
    table.room[variable] = sign * (table.lower[variable] - table.upper[variable])


@inlined
def _move(table: Tableau, row: int, rows: int, entering: int, passed: int, gap_mw: float) -> None:
    """Flip the variables passed, and close the rest of the gap with the one that enters."""
    site = table.site[entering]
    step_mw = (gap_mw - _flipped_mw(table, row, passed)) / table.rows[row, site]
    for other in range(rows):
        if other != row:
            change_mw = _flipped_mw(table, other, passed) + table.rows[other, site] * step_mw
            table.value[table.basic[other]] -= change_mw
    for at in range(passed):
        variable = table.passed[at]
        table.value[variable] += table.room[variable]
        table.room[variable] = -table.room[variable]
    table.value[entering] += step_mw
    table.room[entering] = 0.0


@inlined
def _flipped_mw(table: Tableau, row: int, passed: int) -> float:
    total_mw = 0.0
    for at in range(passed):
        variable = table.passed[at]
        total_mw += table.rows[row, table.site[variable]] * table.room[variable]
    return total_mw


@inlined
def _pivot(table: Tableau, row: int, rows: int, sites: int, entering: int) -> None:
    site = table.site[entering]
    table.basic[row] = entering
    pivot = table.rows[row, site]
    for each in range(sites):
        table.rows[row, each] /= pivot
    for other in range(rows):
        if other != row:
            _subtract(table, other, row, site, sites)
    for priority in range(len(table.cost)):
        reduced = table.cost[priority, entering] - table.price[priority, site]
        if reduced:
            for each in range(sites):
                table.price[priority, each] += reduced * table.rows[row, each]


@inlined
def _subtract(table: Tableau, row: int, other: int, site: int, sites: int) -> None:
    """Clear a row's entry at `site`, where the other row has a 1."""
    multiple = table.rows[row, site]
    if multiple:
        for each in range(sites):
            table.rows[row, each] -= multiple * table.rows[other, each]
