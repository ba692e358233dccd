"""How long periods take, judged from the input."""

import numpy as np

from engines.base.errors import InfeasibleError
from engines.network.grid import Grid
from engines.network.nodal.crowded.search import is_crowded
from engines.network.nodal.market import Market
from engines.network.nodal.merit import merit_order
from engines.network.nodal.program import Program
from engines.network.nodal.schema import NodalInput
from engines.network.nodal.together.periods import FEWEST_PERIODS, MOST_COLUMNS

# A network of fewer lines is quick however many bind.
_FEW_LINES = 2_500
# A single period on more lines is queued in any case, so it is taken to be crowded unseen.
_MANY_LINES = 4_000
# Under n-1, about this many times as many limits are broken, and the sparse model is solved.
_SECURE_BROKEN, _SECURE_SOLVES = 10, 5


def seconds(given: NodalInput) -> tuple[float, float]:
    """What the first period of a part takes, and each one after it."""
    system, periods = given.system, given.periods
    buses, lines = len(system.bus_names), len(system.lines)
    columns = system.steps + len(system.loads) + 2 * len(system.links)
    islands = max(1, min(_islands(given, periods), columns + lines))
    curved = any(generator.cost_slope for generator in system.generators)
    first = 8e-3 + 1e-3 * islands + 4e-5 * (buses + lines + columns)
    each = 5e-4 * islands + 1.5e-6 * (buses + lines) + 3e-6 * columns
    if given.is_power_flow:
        each = 1e-6 * (buses + lines + columns)
    elif curved:
        first, each = first + 8e-3, 3 * each
    elif periods >= FEWEST_PERIODS and columns <= MOST_COLUMNS:
        first, each = first + 1e-2 * islands, 2e-5 * islands + 7e-7 * (buses + lines + columns)
    secure = given.security == "n-1"
    if secure:
        losses = lines if given.contingencies is None else len(given.contingencies)
        first += 3e-7 * lines * losses
        each += 2e-4 + 3e-8 * lines * losses
    if lines > _FEW_LINES and not given.is_power_flow:
        if periods == 1:
            crowded = secure or lines > _MANY_LINES
        else:
            broken = _broken_limits(given, periods) * (_SECURE_BROKEN if secure else 1)
            crowded = is_crowded(columns, curved, 0, broken)
        if crowded:
            sparse = 4e-6 * (buses + lines) ** 1.3 * (_SECURE_SOLVES if secure else 1)
            first, each = first + sparse, each + sparse
    return first, each


def _islands(given: NodalInput, periods: int) -> int:
    system = given.system
    if periods == 1:
        # At least so many. Counting them would take a tenth as long as the run.
        return len(system.bus_names) - len(system.lines)
    return len(Grid.of(system.lines, system.bus_names).references)


def _broken_limits(given: NodalInput, periods: int) -> int:
    """How many lines the merit order overloads when demand is greatest."""
    total_mw = sum((np.asarray(load.demand_mw) for load in given.system.loads), np.zeros(periods))
    peak = int(np.argmax(total_mw * given.load_scale))
    market = Market.of(given, range(peak, peak + 1))
    grid, steps, rest_mw = market.grid, market.steps, market.min_mw
    if not len(steps.price):
        return 0
    from_mw, needed_mw = steps.covered_mw(rest_mw)[0], market.net_load_mw.sum(1) - rest_mw.sum()
    room_mw = np.minimum(steps.covered_mw(market.max_mw)[0] - from_mw, np.abs(needed_mw))
    cost, balance = steps.price + steps.slope * from_mw, np.ones((1, len(room_mw)))
    program = Program(cost, steps.slope, 0 * room_mw, room_mw, balance, needed_mw, needed_mw)
    output_mw = rest_mw + np.bincount(steps.generator, merit_order(program).values)
    supply_mw = grid.by_bus(output_mw, market.generator_bus)
    try:
        flow_mw = grid.power_flow(supply_mw - market.net_load_mw)[0]
    except (InfeasibleError, RuntimeError):
        # No flow is defined, and the run itself will say why.
        return 0
    return int(np.count_nonzero(np.abs(flow_mw) > grid.capacity_mw * grid.circuits))
