"""Why a window has no schedule: the unit or the period, and the rule."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engines.base.errors import InfeasibleError
from engines.base.fields import Floats
from engines.base.results import first_few
from engines.network.grid import Flags
from engines.network.unit_commitment.program.free import add_free
from engines.network.unit_commitment.program.held import Sale
from engines.network.unit_commitment.program.lines import Lines
from engines.network.unit_commitment.program.model import Model, groups_of, without_choice
from engines.network.unit_commitment.program.stores import charge_limit_mw, final_mwh
from engines.network.unit_commitment.units import Unit
from engines.network.unit_commitment.window import Window
from engines.programs.matrix import NONE, Matrix, values_at
from engines.programs.solver import Solver

_VISIBLE_MW = 1e-6
_MOST_NODES = 200


def diagnose(window: Window) -> InfeasibleError:
    cause = next(_own_faults(window), None) or _shared_fault(window)
    if window.market.periods.start:
        cause += ". If an earlier window led to this, a longer look_ahead_hours may avoid it"
    return InfeasibleError(cause)


def _own_faults(window: Window) -> Iterator[str]:
    first = window.market.periods.start
    for unit in window.units:
        if not _has_schedule(unit):
            periods = next(
                n for n in range(1, window.periods + 1) if not _has_schedule(unit.first(n))
            )
            rule = _broken_rule(unit.first(periods))
            yield f"Generator {unit.name!r} has no schedule in period {first + periods}: {rule}"
    for store, stored_mwh in zip(window.stores, window.stored_mwh, strict=True):
        gain_mwh = charge_limit_mw(store) * store.charge_efficiency * window.hours * window.periods
        if stored_mwh + gain_mwh < final_mwh(store) - _VISIBLE_MW:
            yield (
                f"Store {store.name!r} can hold at most {stored_mwh + gain_mwh:,.6g} MWh after "
                f"period {first + window.periods}, short of its final_mwh"
            )


def _has_schedule(unit: Unit) -> bool:
    if (unit.choices[0] & ~unit.choices[1]).any():
        return False
    matrix, nowhere = Matrix(), np.full(len(unit.min_mw), NONE)
    on = add_free(matrix, unit, 1, Sale(nowhere, nowhere, 1.0)).on
    solver = Solver(matrix, np.zeros(matrix.width))
    return solver.search(on, solver.lower[on], solver.upper[on]).values is not None


def _broken_rule(unit: Unit) -> str:
    """Each rule is lifted in turn, until the unit has a schedule."""
    no_times = {"up_periods": 1, "down_periods": 1, "up_seconds": 0, "down_seconds": 0}
    lifted = {
        "min_up_hours": replace(unit, up_periods=1, up_seconds=0),
        "min_down_hours": replace(unit, down_periods=1, down_seconds=0),
        "start_up_mw": replace(unit, start_up_mw=np.inf),
        "shut_down_mw": replace(unit, shut_down_mw=np.inf),
        "ramp_up_mw_per_hour": replace(unit, rise_mw=np.inf),
        "ramp_down_mw_per_hour": replace(unit, fall_mw=np.inf),
        "minimum times": replace(unit, **no_times),  # type: ignore[arg-type]
    }
    rule = next((name for name, freer in lifted.items() if _has_schedule(freer)), "limits together")
    if not unit.may_be_on[-1]:
        return f"its max_mw is under its min_mw there, and its {rule} would not let it stop in time"
    limits = f"between {unit.min_mw[-1]:,.6g} and {unit.max_mw[-1]:,.6g} MW"
    return f"it must run {limits} there, which its {rule} would not allow"


def _shared_fault(window: Window) -> str:
    """Let each bus spill or draw what it must, and see where the least of that falls."""
    model = Model(window, Lines(window), groups_of(window, merged=False), without_choice(window))
    matrix, stores = model.matrix, model.stores
    spilt, drawn = (matrix.columns(0, 0, np.full(model.energy.shape, np.inf)) for _ in range(2))
    matrix.add(model.energy, spilt, -1)
    matrix.add(model.energy, drawn)
    cost = np.zeros(matrix.width)
    cost[spilt] = cost[drawn] = 1
    solver = model.load(cost)
    columns = np.append(model.on, stores.direction)
    while True:
        bounds = solver.lower[columns], solver.upper[columns]
        values = solver.search(columns, *bounds, mip_rel_gap=0.01, mip_max_nodes=_MOST_NODES).values
        if values is None:
            return "No flow keeps the lines within their limits: check their shift_degrees"
        if not model.add_limits_passed_by(values):
            break
    spilt_mw, drawn_mw = values[spilt], values[drawn]
    period = int(np.argmax((spilt_mw + drawn_mw).sum(axis=0) > _VISIBLE_MW))
    at = f"In period {window.market.periods.start + period + 1}"
    full = _full_lines(model, values, period)
    if spilt_mw[:, period].sum() > _VISIBLE_MW:
        on = without_choice(window)
        on[[at for (at,) in model.groups]] = values_at(values, model.on) > 0.5
        where = _buses(window, spilt_mw[:, period])
        return (
            f"{at}, supply exceeds what can be used{where} by {spilt_mw[:, period].sum():,.6g} MW"
            f"{full}. {_cannot_fall(window, on, period)}"
        )
    filling = [repr(store.name) for store in window.stores if final_mwh(store)]
    needs = f"the final_mwh of stores {first_few(filling)}, or for " * bool(filling)
    return (
        f"{at}, even with all load shed, {drawn_mw[:, period].sum():,.6g} MW is missing"
        f"{_buses(window, drawn_mw[:, period])} for {needs}the least flow of a link or the "
        f"consumption of a generator{full}"
    )


def _buses(window: Window, amounts_mw: Floats) -> str:
    buses = window.market.grid.buses
    named = [repr(buses[at]) for at in np.flatnonzero(amounts_mw > _VISIBLE_MW).tolist()]
    return f" at buses {first_few(named)}" if len(buses) > 1 else ""


def _full_lines(model: Model, values: Floats, period: int) -> str:
    limits = model.lines.limits
    if not len(limits.line):
        return ""
    loading_mw = np.abs(limits.loading_mw(model.lines.flows_mw(model.export_mw(values))[period]))
    full = [
        limits.describe(int(at))
        for at in np.flatnonzero(loading_mw > limits.rating_mw - _VISIBLE_MW)
    ]
    return f", with {first_few(full, 3)} at the limit" if full else ""


def _cannot_fall(window: Window, on: Flags, period: int) -> str:
    reasons = [
        f"{unit.name!r} ({', '.join([*rules, _why_on(unit, period)])})"
        for unit, running in zip(window.units, on, strict=True)
        if running[period] and (rules := _floors(unit, running, period))
    ]
    if not reasons:
        return "Look at the negative loads, and at the least flows of the links"
    return f"These generators can neither go lower nor stop: {first_few(reasons)}"


def _floors(unit: Unit, on: Flags, period: int) -> list[str]:
    """What holds its output up: its minimum, or a ramp from or to a higher one in this run."""
    # The period before the window comes first, with the output that it had.
    least_mw, running = np.append(unit.before.output_mw, unit.min_mw), np.append(unit.before.on, on)
    away, stops = np.arange(len(running)) - 1 - period, np.cumsum(~running)
    in_run = running & (stops == stops[period + 1])
    rules = ["min_mw"] * bool(unit.min_mw[period] > 0)
    for rule, ramp_mw, others in (
        ("ramp_down_mw_per_hour", unit.fall_mw, in_run & (away < 0)),
        ("ramp_up_mw_per_hour", unit.rise_mw, in_run & (away > 0)),
    ):
        if (least_mw[others] - np.abs(away[others]) * ramp_mw > unit.min_mw[period]).any():
            rules.append(rule)
    return rules


def _why_on(unit: Unit, period: int) -> str:
    if unit.must_be_on[period]:
        return "always on"
    if unit.before.on and period < unit.held_periods:
        return "min_up_hours"
    if unit.before.on and not unit.may_stop_at_once:
        return "too high to stop"
    return "needed in another period"
