"""The audit of any solver's answers. It shares no arithmetic with the kernel's solver."""

from engines.base.fields import Floats
from engines.network.kernel.compiling import inlined
from engines.network.kernel.layout import Answers, Indices, Lines, Scenarios


def find_misses(
    lines: Lines, given: Scenarios, answers: Answers, left_mw: Floats, worst: Floats
) -> None:
    """Raise `worst` to the misses of bus balance, limits and the flow law."""
    for scenario in range(len(answers.solved)):
        if not answers.solved[scenario]:
            continue
        imbalance = excess = stray = swing = total = 0.0
        scale = 1.0
        angle = answers.angle_radians[scenario]
        for bus in range(len(left_mw)):
            left_mw[bus] = -given.load_mw[scenario, bus]
            scale, swing = max(scale, abs(left_mw[bus])), max(swing, abs(angle[bus]))
            total += angle[bus]
        for column in range(len(given.column_bus)):
            output = answers.column_mw[scenario, column]
            left_mw[given.column_bus[column]] += output
            excess = max(excess, max(-output, output - given.size_mw[scenario, column]))
        for line in range(len(lines.from_bus)):
            flow, circuits = answers.flow_mw[scenario, line], given.circuits[scenario, line]
            left_mw[lines.from_bus[line]] -= flow
            left_mw[lines.to_bus[line]] += flow
            limit = circuits * lines.capacity_mw[line] if circuits else 0.0
            scale, excess = max(scale, abs(flow)), max(excess, abs(flow) - limit)
            stray = max(stray, _stray_mw(lines, line, circuits, flow, angle, swing))
        for bus in range(len(left_mw)):
            imbalance = max(imbalance, abs(left_mw[bus]))
            total += left_mw[bus]
        # `max` can lose a NaN, but a sum keeps it.
        unknown = total - total
        worst[0] = max(worst[0], imbalance / scale) + unknown
        worst[1] = max(worst[1], excess / scale) + unknown
        worst[2] = max(worst[2], stray / scale) + unknown
        if unknown:
            return


@inlined
def _stray_mw(
    lines: Lines, line: int, circuits: int, flow_mw: float, angle: Floats, swing: float
) -> float:
    across = angle[lines.from_bus[line]] - angle[lines.to_bus[line]] - lines.shift_radians[line]
    stiffness = circuits * lines.mw_per_radian[line]
    # Across a very short line, the rounding of the angles alone is a visible flow.
    stray_mw = abs(flow_mw - stiffness * across) - 1e-14 * abs(stiffness) * swing
    return float(stray_mw * lines.weight[line])


def find_loop_misses(
    lines: Lines, given: Scenarios, answers: Answers, above: Indices, step: Floats, worst: Floats
) -> None:
    """Raise `worst` to the flow law's miss round loops of stiff lines, which no angle shows.

    Their flows imply angles. Buses are joined into trees by those, stiffest line first, and a line
    within a tree must carry what the angle between its ends would drive.
    """
    for scenario in range(len(answers.solved)):
        if not answers.solved[scenario]:
            continue
        stray, scale = 0.0, 1.0
        for bus in range(len(above)):
            above[bus], scale = bus, max(scale, abs(given.load_mw[scenario, bus]))
        for at in range(len(lines.stiff)):
            line = lines.stiff[at]
            stiffness = given.circuits[scenario, line] * lines.mw_per_radian[line]
            if stiffness:
                flow = answers.flow_mw[scenario, line]
                start, start_angle = _climb(above, step, lines.from_bus[line])
                end, end_angle = _climb(above, step, lines.to_bus[line])
                gap = flow / stiffness + lines.shift_radians[line] - (start_angle - end_angle)
                scale = max(scale, abs(flow))
                if start == end:
                    stray = max(stray, abs(stiffness * gap))
                else:
                    above[start], step[start] = end, gap
        # This leaves a NaN as it is.
        if stray / scale > worst[2]:
            worst[2] = stray / scale


@inlined
def _climb(above: Indices, step: Floats, bus: int) -> tuple[int, float]:
    """The top of a bus's tree, and the bus's angle against it."""
    angle = 0.0
    while above[bus] != bus:
        bus, angle = above[bus], angle + step[bus]
    return bus, angle
