"""The proof that a dispatch is optimal: it is feasible, and there are prices that support it.

The tableau only suggests a price for each island and each watched line. Bus prices are worked out
from those through the network, so rounding that has built up in the pivots can fail a scenario but
not pass one. Every test is written so that a NaN fails it.
"""

from engines.base.fields import Floats
from engines.network.kernel.compiling import inlined
from engines.network.kernel.layout import Elimination, Lines, Network, Tableau
from engines.network.kernel.power_flow import add_toll, push, spread_tolls
from engines.network.kernel.ratio_test import TIE

_CLOSE = 1e-8
_ROUNDING = 1e-15


@inlined
def is_feasible(lines: Lines, net: Network, table: Tableau, slack_mw: float) -> bool:
    """Flows come from angles, so it remains to test bounds and the balance of each bus."""
    fits, left_mw = True, net.spare
    for column in range(len(table.site) - len(table.watched)):
        fits &= (table.value[column] >= -slack_mw) & (
            table.value[column] <= table.upper[column] + slack_mw
        )
    for bus in range(len(left_mw)):
        left_mw[bus] = net.injection_mw[bus]
    for line in range(len(net.flow_mw)):
        fits &= abs(net.flow_mw[line]) <= net.limit_mw[line] + slack_mw
        left_mw[lines.from_bus[line]] -= net.flow_mw[line]
        left_mw[lines.to_bus[line]] += net.flow_mw[line]
    for bus in range(len(left_mw)):
        fits &= abs(left_mw[bus]) <= slack_mw
    return fits


@inlined
def is_optimal(
    lines: Lines,
    plan: Elimination,
    net: Network,
    table: Tableau,
    rows: int,
    watched: int,
    slack_mw: float,
) -> bool:
    """Whether each variable is at the bound to which its first untied reduced cost sends it.

    Leaves the first priority's bus prices in `table.price`.
    """
    columns = len(table.site) - len(table.watched)
    for at in range(watched):
        table.value[columns + at] = net.flow_mw[table.watched[at]]
    undecided, holds = columns + watched, True
    for variable in range(undecided):
        table.candidates[variable] = variable
    for priority in range(len(table.cost)):
        price = table.price[priority]
        scale = _set_prices(lines, plan, net, table, rows, watched, priority, price)
        tie = 4 * TIE * scale
        if watched and tie:
            holds &= _no_angle_pays(lines, net, table, watched, price, tie)
        count, undecided = undecided, 0
        for at in range(count):
            variable = table.candidates[at]
            reduced = table.cost[priority, variable] - price[table.site[variable]]
            at_lower = table.value[variable] <= table.lower[variable] + slack_mw
            at_upper = table.value[variable] >= table.upper[variable] - slack_mw
            holds &= (at_lower | (reduced <= tie)) & (at_upper | (reduced >= -tie))
            table.candidates[undecided] = variable
            undecided += int(abs(reduced) <= tie)
        holds &= _ties_are_real(table, undecided, priority, scale)
        if not _any_choice(table, undecided):
            break
    return holds


@inlined
def _any_choice(table: Tableau, tied: int) -> bool:
    """If only basic and fixed variables tie, the dispatch is unique, whatever the later costs."""
    found = False
    for at in range(tied):
        found |= table.room[table.candidates[at]] != 0
    return found


@inlined
def _ties_are_real(table: Tableau, tied: int, priority: int, scale: float) -> bool:
    """Beside a vast price cap, bids that plainly differ would pass for equal."""
    holds = True
    for at in range(tied):
        variable = table.candidates[at]
        cost = table.cost[priority, variable]
        reduced = cost - table.price[priority, table.site[variable]]
        # A cost that is itself only the rounding of a zero cannot be matched closely.
        holds &= (abs(reduced) <= _CLOSE * abs(cost)) | (abs(cost) <= _ROUNDING * scale)
    return holds


@inlined
def _set_prices(
    lines: Lines,
    plan: Elimination,
    net: Network,
    table: Tableau,
    rows: int,
    watched: int,
    priority: int,
    price: Floats,
) -> float:
    """Returns the size of the largest marginal cost or bus price."""
    congestion, buses, scale = net.spare, len(net.spare), 0.0
    for site in range(buses + watched):
        price[site] = 0.0
    for row in range(rows):
        cost = table.cost[priority, table.basic[row]]
        if cost:
            scale = max(scale, abs(cost))
            for site in range(buses + watched):
                price[site] += cost * table.rows[row, site]
    if watched and scale:
        for bus in range(buses):
            congestion[bus] = 0.0
        for at in range(watched):
            add_toll(lines, plan, net, table.watched[at], price[buses + at], congestion)
        spread_tolls(lines, plan, net, congestion)
        for bus in range(buses):
            price[bus] = price[net.root[bus]] - congestion[bus]
            scale = max(scale, abs(price[bus]))
    return scale


@inlined
def _no_angle_pays(
    lines: Lines, net: Network, table: Tableau, watched: int, price: Floats, tie: float
) -> bool:
    """Angles are free, so at these prices turning one must gain nothing."""
    gain, weight, buses = net.spare, net.spare_too, len(net.spare)
    for bus in range(buses):
        gain[bus] = weight[bus] = 0.0
    for at in range(watched):
        push(lines, net, table.watched[at], price[buses + at], gain)
    for line in range(len(net.stiffness)):
        start, end = lines.from_bus[line], lines.to_bus[line]
        push(lines, net, line, price[start] - price[end], gain)
        weight[start] += abs(net.stiffness[line])
        weight[end] += abs(net.stiffness[line])
    holds = True
    for bus in range(buses):
        holds &= abs(gain[bus]) <= tie * weight[bus]
    return holds
