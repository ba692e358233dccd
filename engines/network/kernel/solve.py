"""The ways in to the compiled code: one call for a whole batch."""

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Grid
from engines.network.kernel.certificate import is_feasible, is_optimal
from engines.network.kernel.compiling import Compiled, inlined
from engines.network.kernel.layout import (
    Answers,
    Elimination,
    Lines,
    Network,
    Scenarios,
    Tableau,
    floats,
    indices,
    plan_elimination,
)
from engines.network.kernel.misses import find_loop_misses, find_misses
from engines.network.kernel.power_flow import factorise, is_sound
from engines.network.kernel.simplex import optimise
from engines.network.scenarios import Batch, Dispatch

_ROUNDING_MW = 1e-9


def solve_with_kernel(grid: Grid, batch: Batch) -> Dispatch:
    """Scenarios that it cannot certify, the infeasible among them, are left unsolved."""
    answer = Dispatch.unsolved(batch)
    if plan := plan_elimination(grid):
        given = Scenarios.of(grid, batch)
        work = Network.blank(plan), Tableau.blank(given)
        _solve_all(Lines.with_loop_shifts(grid), plan, *work, given, _answers(given, answer))
        if grid.offset_radians.any():
            answer.angle_radians[:] += grid.offset_radians
    return answer


def audit(grid: Grid, batch: Batch, dispatch: Dispatch) -> Floats:
    given, worst = Scenarios.of(grid, batch), np.zeros(3)
    answers, spare = _answers(given, dispatch), np.zeros(len(grid.buses))
    _find_misses(Lines.of(grid), given, answers, spare, worst)
    if len(grid.stiff) > 1:
        above = indices(range(len(spare)))
        _find_loop_misses(Lines.with_loop_shifts(grid), given, answers, above, spare, worst)
    return worst


def _answers(given: Scenarios, dispatch: Dispatch) -> Answers:
    return Answers(
        np.require(dispatch.solved, np.bool_, ["C", "W", "E"]).reshape(len(given.size_mw)),
        floats(dispatch.column_mw, *given.size_mw.shape),
        floats(dispatch.price, *given.load_mw.shape),
        floats(dispatch.flow_mw, *given.circuits.shape),
        floats(dispatch.angle_radians, *given.load_mw.shape),
    )


_find_misses = Compiled(find_misses)
_find_loop_misses = Compiled(find_loop_misses)


@Compiled
def _solve_all(
    lines: Lines,
    plan: Elimination,
    net: Network,
    table: Tableau,
    given: Scenarios,
    answers: Answers,
) -> None:
    for scenario in range(len(answers.solved)):
        if _network_differs(given, scenario):
            factorise(lines, plan, net, given.circuits[scenario])
        total_mw = _read(given, scenario, table)
        slack_mw = _ROUNDING_MW + 1e-14 * total_mw
        rows, watched = optimise(lines, plan, net, table, given.load_mw[scenario], slack_mw)
        # The proof allows for the rounding of sums that the pivots did not make.
        slack_mw = 3 * _ROUNDING_MW + 1e-13 * total_mw
        if (
            rows >= 0
            and is_feasible(lines, net, table, slack_mw)
            and is_optimal(lines, plan, net, table, rows, watched, slack_mw)
            and (not lines.any_negative or is_sound(lines, net))
        ):
            _write(net, table, answers, scenario)


@inlined
def _network_differs(given: Scenarios, scenario: int) -> bool:
    if scenario == 0:
        return True
    differs = False
    for line in range(given.circuits.shape[1]):
        differs |= given.circuits[scenario, line] != given.circuits[scenario - 1, line]
    return differs


@inlined
def _read(given: Scenarios, scenario: int, table: Tableau) -> float:
    """Start with every column at 0 and no prices. Returns the total load."""
    columns, buses = len(given.column_bus), given.load_mw.shape[1]
    for column in range(columns):
        table.upper[column] = table.room[column] = given.size_mw[scenario, column]
        table.value[column] = 0.0
    for priority in range(len(table.cost)):
        for column in range(columns):
            table.cost[priority, column] = given.costs[priority, scenario, column]
        for bus in range(buses):
            table.price[priority, bus] = 0.0
    total_mw = 0.0
    for bus in range(buses):
        total_mw += abs(given.load_mw[scenario, bus])
    return total_mw


@inlined
def _write(net: Network, table: Tableau, answers: Answers, scenario: int) -> None:
    answers.solved[scenario] = True
    for column in range(answers.column_mw.shape[1]):
        answers.column_mw[scenario, column] = min(
            max(table.value[column], 0.0), table.upper[column]
        )
    for bus in range(len(net.angle)):
        answers.price[scenario, bus] = table.price[0, bus]
        answers.angle_radians[scenario, bus] = net.angle[bus]
    for line in range(len(net.flow_mw)):
        answers.flow_mw[scenario, line] = net.flow_mw[line]
