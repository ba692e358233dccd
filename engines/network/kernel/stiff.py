"""Flows and distribution factors on a network with ties or very short lines.

The angle across such a line is lost in the rounding of the angles at its ends. But the far ends of
a star are joined by its mesh, so the angle across each link follows from those across later links,
and is as precise as the link is stiff. That takes a pass over the meshes, which others are spared.
"""

from numba import uintp

from engines.base.fields import Floats
from engines.network.kernel.compiling import inlined
from engines.network.kernel.layout import Elimination, Lines, Network


@inlined
def flows_by_links(lines: Lines, plan: Elimination, net: Network, radians: Floats) -> None:
    """`radians` is each bus's angle above the mean of its star's far ends, weighted by share."""
    across = net.across
    for done in range(len(plan.order)):
        step = uintp(len(plan.order) - 1 - done)
        for link in range(plan.first_link[step], plan.first_link[step + uintp(1)]):
            across[link] = radians[plan.order[step]]
        for mesh in range(plan.first_mesh[step], plan.first_mesh[step + uintp(1)]):
            one, other, between = plan.meshes[mesh, 0], plan.meshes[mesh, 1], plan.meshes[mesh, 2]
            apart = _way(plan, between, plan.far_bus[one]) * across[between]
            across[one] -= net.share[other] * apart
            across[other] += net.share[one] * apart
    for line in range(len(net.flow_mw)):
        link = plan.line_link[line]
        apart = _way(plan, link, lines.from_bus[line]) * across[link]
        net.flow_mw[line] = net.stiffness[line] * (apart - lines.shift_radians[line])


@inlined
def toll_link(lines: Lines, plan: Elimination, net: Network, line: int, toll: float) -> None:
    link = plan.line_link[line]
    net.toll[link] += _way(plan, link, lines.from_bus[line]) * net.stiffness[line] * toll


@inlined
def gather_tolls(plan: Elimination, net: Network, values: Floats) -> None:
    """The transpose of `flows_by_links`: each star passes its tolls on to its mesh."""
    toll = net.toll
    for step in range(len(plan.order)):
        for mesh in range(plan.first_mesh[step], plan.first_mesh[step + 1]):
            one, other, between = plan.meshes[mesh, 0], plan.meshes[mesh, 1], plan.meshes[mesh, 2]
            passed = net.share[one] * toll[other] - net.share[other] * toll[one]
            toll[between] += _way(plan, between, plan.far_bus[one]) * passed
        bus = plan.order[step]
        for link in range(plan.first_link[step], plan.first_link[step + 1]):
            values[bus] += toll[link] * net.radians_per_mw[bus]
            toll[link] = 0.0


@inlined
def _way(plan: Elimination, link: int, start: int) -> float:
    """1 if a link runs from this bus, and −1 if towards it."""
    return 1.0 if plan.near_bus[link] == start else -1.0
