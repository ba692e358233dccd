"""The DC power flow by star-mesh elimination, which is cheap enough to redo for every outage.

With positive reactances it never subtracts, so a bus that is left with no link has exactly none:
it is the last of an island. Islands need no search of their own.
"""

from numba import uintp

from engines.base.fields import Floats
from engines.network.grid import Integers
from engines.network.kernel.compiling import inlined
from engines.network.kernel.layout import Elimination, Lines, Network
from engines.network.kernel.stiff import flows_by_links, gather_tolls, toll_link

_GREATEST_SHARE = 1e3


@inlined
def factorise(lines: Lines, plan: Elimination, net: Network, circuits: Integers) -> None:
    # Until its near bus is eliminated, a link's entry is its stiffness.
    share = net.share
    for link in range(len(share)):
        share[link] = 0.0
    for line in range(len(circuits)):
        net.stiffness[line] = circuits[line] * lines.mw_per_radian[line]
        net.limit_mw[line] = circuits[line] * lines.capacity_mw[line] if circuits[line] else 0.0
        share[plan.line_link[line]] += net.stiffness[line]
    for step in range(len(plan.order)):
        total = 0.0
        for link in range(plan.first_link[step], plan.first_link[step + 1]):
            total += share[link]
        inverse = 1 / total if total else 0.0
        net.radians_per_mw[plan.order[step]] = inverse
        for mesh in range(plan.first_mesh[step], plan.first_mesh[step + 1]):
            added = share[plan.meshes[mesh, 0]] * share[plan.meshes[mesh, 1]] * inverse
            share[plan.meshes[mesh, 2]] += added
        for link in range(plan.first_link[step], plan.first_link[step + 1]):
            # Negative reactances can cancel a total. That is no island, and must not pass for one.
            share[link] = share[link] / total if share[link] else 0.0
    _find_roots(plan, net)


@inlined
def _find_roots(plan: Elimination, net: Network) -> None:
    for bus in range(len(net.root)):
        net.root[bus] = bus
    for link in range(len(net.share) - 1, -1, -1):
        if net.share[link]:
            net.root[plan.near_bus[link]] = net.root[plan.far_bus[link]]


@inlined
def is_sound(lines: Lines, net: Network) -> bool:
    """Whether the factors can be trusted, which only negative reactances put in doubt."""
    sound = True
    # Reactances that cancel leave no link, though the buses are not islands.
    for line in range(len(net.stiffness)):
        together = net.root[lines.from_bus[line]] == net.root[lines.to_bus[line]]
        sound &= together | (net.stiffness[line] == 0)
    # Beside a stiff line the certificate cannot see the rounding that a near cancellation causes.
    if len(lines.stiff):
        for link in range(len(net.share)):
            sound &= abs(net.share[link]) <= _GREATEST_SHARE
    return sound


@inlined
def to_angles(plan: Elimination, net: Network, values: Floats) -> None:
    """Turn injections into angles, in place. Roots take up any imbalance."""
    _pass_on(plan, net, values)
    _pass_back(plan, net, values)


@inlined
def _pass_on(plan: Elimination, net: Network, values: Floats) -> None:
    for link in range(len(net.share)):
        values[plan.far_bus[link]] += net.share[link] * values[plan.near_bus[link]]
    for bus in range(len(values)):
        values[bus] *= net.radians_per_mw[bus]


@inlined
def _pass_back(plan: Elimination, net: Network, values: Floats) -> None:
    links = len(net.share)
    for done in range(links):
        back = uintp(links - 1 - done)
        values[plan.near_bus[back]] += net.share[back] * values[plan.far_bus[back]]


@inlined
def run_power_flow(lines: Lines, plan: Elimination, net: Network) -> None:
    """Angles and flows from `net.injection_mw`."""
    angle = net.angle
    for bus in range(len(angle)):
        angle[bus] = net.injection_mw[bus]
    if lines.any_shift:
        for line in range(len(net.flow_mw)):
            if lines.shift_radians[line]:
                push(lines, net, line, lines.shift_radians[line], angle)
    _pass_on(plan, net, angle)
    if len(lines.stiff):
        flows_by_links(lines, plan, net, angle)
    _pass_back(plan, net, angle)
    if not len(lines.stiff):
        for line in range(len(net.flow_mw)):
            across = angle[lines.from_bus[line]] - angle[lines.to_bus[line]]
            net.flow_mw[line] = net.stiffness[line] * (across - lines.shift_radians[line])


@inlined
def add_toll(
    lines: Lines, plan: Elimination, net: Network, line: int, toll: float, values: Floats
) -> None:
    """Charge for each MW on a line. `values` start at 0, and go to `spread_tolls` next."""
    if len(lines.stiff):
        toll_link(lines, plan, net, line, toll)
    else:
        push(lines, net, line, toll, values)


@inlined
def spread_tolls(lines: Lines, plan: Elimination, net: Network, values: Floats) -> None:
    """What a MW from each bus to its root pays. For a toll of 1, the line's factors (PTDF)."""
    if len(lines.stiff):
        gather_tolls(plan, net, values)
    else:
        _pass_on(plan, net, values)
    _pass_back(plan, net, values)


@inlined
def push(lines: Lines, net: Network, line: int, radians: float, injection_mw: Floats) -> None:
    """Add the injections that act like a phase shift on a line.

    By symmetry, the angles that one radian causes are the line's distribution factors (PTDF).
    """
    injection_mw[lines.from_bus[line]] += net.stiffness[line] * radians
    injection_mw[lines.to_bus[line]] -= net.stiffness[line] * radians
