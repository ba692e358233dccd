"""Find the ways in which a system can lose load, however unlikely, and make an aim of each.

A probe is a state with outages put in on purpose. Where it sheds, the dispatch's bus prices say
which units would have helped, and how many MW of them can be out before load is lost.
"""

import numpy as np
from scipy.special import expit, logit

from engines.base.fields import Floats
from engines.network.grid import Integers
from engines.reliability.adequacy.aims import Aims
from engines.reliability.adequacy.contingencies import Contingency
from engines.reliability.adequacy.demand import Levels
from engines.reliability.adequacy.floors import Planes, Visits
from engines.reliability.adequacy.rows import chunks, distinct
from engines.reliability.adequacy.stress import Stress
from engines.reliability.adequacy.system import System

# Where more than demand varies, each probe is tried at up to so many levels.
SURVEYED_LEVELS = 24

# No aim makes an outage certain, so its draws also try the states next to it.
_HIGHEST_RATE = 0.9
_CIRCUITS_IN_A_RANDOM_PROBE = (0, 0, 0, 1, 1, 1, 2, 3)


def survey(system: System, levels: Levels, probes: Integers) -> Aims:
    """Probes are tried at their hardest level, and while they shed, at easier and easier ones."""
    equipment = system.equipment
    rates, worth = [np.empty((0, len(equipment.rate)))], [np.empty(0)]
    probes, ladders, reaching = _ladders(system, levels, _distinct(probes))
    for rung, periods in enumerate(reaching if len(probes) else ()):
        shed_mw, price, _ = system.least(system.states(probes), ladders[:, rung])
        if not (sheds := shed_mw > 0).any():
            break
        probes, ladders = probes[sheds], ladders[sheds]
        level = ladders[:, rung]
        needed = _without_bystanders(system, probes, level, shed_mw[sheds], price[sheds])
        found = _aimed_rates(system, level, *needed)
        # A loss that needs no outage is in every scenario already.
        found = found[(found > equipment.rate).any(axis=1)]
        rates.append(found)
        worth.append(np.log(periods) - equipment.divergence(found))
    return Aims.among(equipment, np.vstack(rates), np.concatenate(worth))


def listed_probes(system: System, cases: list[Contingency]) -> Integers:
    units = len(system.failing_units)
    out = np.zeros((len(cases), len(system.equipment.count)), np.intp)
    column = {line: units + at for at, line in enumerate(system.failing_lines.tolist())}
    for row, case in zip(out, cases, strict=True):
        for line, circuits in case.lost:
            row[column[line]] = circuits
        if case.idle_bus is not None:
            row[:units] = system.equipment.count[:units] * (system.failing_bus == case.idle_bus)
    return out


def random_probes(system: System, random: np.random.Generator, count: int) -> Integers:
    """Units fail at their rates to a power under 1, and up to three circuits are out."""
    size, rate, units = system.equipment.count, system.equipment.rate, len(system.failing_units)
    out = np.zeros((count, len(size)), np.intp)
    out[:, :units] = random.binomial(size[:units], rate[:units] ** random.random((count, 1)))
    if len(odds := size[units:] * np.sqrt(rate[units:])):
        circuits = random.choice(_CIRCUITS_IN_A_RANDOM_PROBE, count)
        out[:, units:] = random.multinomial(circuits, odds / odds.sum())
    return np.minimum(out, size)


def _distinct(out: Integers) -> Integers:
    return out[distinct(out.astype(np.int16))[0]]


def _ladders(
    system: System, levels: Levels, probes: Integers
) -> tuple[Integers, Integers, Integers | Floats]:
    """Probes, a row of levels for each from hard to easy, and how many periods are as hard.

    Where more than demand varies, what is hard depends on how load is lost. So a probe appears
    once for each way in which it sheds, and the prices of that dispatch rank the levels.
    """
    if system.conditions.only_demand_varies:
        ladder, reaching = levels.ladder()
        return probes, np.tile(ladder, (len(probes), 1)), reaching
    stress, planes, periods = Stress(system, levels), Planes(system), np.diff(levels.periods_under)
    hardest, ranks, kept, ladders = stress.hardest(SURVEYED_LEVELS), levels.ranks, [], []
    for some in chunks(len(probes), max(len(periods), SURVEYED_LEVELS * len(system.grid.buses))):
        states = system.states(probes[some])
        tangents = Visits.of(system, states, *stress.trials(states, hardest)).tangents()
        height_mw, plane = planes.heights_mw(states, tangents)
        orders = np.argsort(-height_mw, axis=1)
        rungs = [order[np.searchsorted(periods[order].cumsum(), ranks)] for order in orders]
        kept.append(probes[some][tangents.state])
        ladders.append(np.array(rungs, np.intp).reshape(-1, len(ranks))[plane])
    return np.vstack(kept), np.vstack(ladders), ranks


def _without_bystanders(
    system: System, probes: Integers, level: Integers, shed_mw: Floats, price: Floats
) -> tuple[Integers, Floats, Floats]:
    """Put back, one by one, the lines whose return would save no load."""
    out, units = probes.copy(), len(system.failing_units)
    untried = out > 0
    untried[:, :units] = False
    while len(rows := np.flatnonzero(untried.any(axis=1))):
        line = untried[rows].argmax(axis=1)
        untried[rows, line] = False
        mended = out[rows]
        mended[np.arange(len(rows)), line] = 0
        mended_mw, mended_price, _ = system.least(system.states(mended), level[rows])
        idle = mended_mw >= shed_mw[rows] * (1 - 1e-6)
        rows = rows[idle]
        out[rows], shed_mw[rows], price[rows] = mended[idle], mended_mw[idle], mended_price[idle]
    return out, shed_mw, price


def _aimed_rates(
    system: System, level: Integers, out: Integers, shed_mw: Floats, price: Floats
) -> Floats:
    """Rates under which each probe's circuits, and enough of the units that matter, are out."""
    size, rate, units = system.equipment.count, system.equipment.rate, len(system.failing_units)
    rates = np.maximum(np.minimum(out / size, _HIGHEST_RATE), rate)
    rates[:, :units] = rate[:units]
    # What the loss of one unit adds to the load shed.
    effect_mw = np.where(price > 1e-6, price, 0)[:, system.failing_bus] * system.failing_mw(level)
    lost_mw = out[:, :units] * effect_mw
    rows = np.flatnonzero(lost_mw.any(axis=1))
    if len(rows):
        effect_mw, lost_mw = effect_mw[rows], lost_mw[rows]
        margin_mw = (lost_mw.sum(axis=1) - shed_mw[rows]).clip(min=0)
        # Units fail whole, so the target is half a unit past the margin. One that is larger than
        # the target counts as no larger, or it would take all the draws from those that suffice.
        target_mw = margin_mw + np.where(lost_mw > 0, effect_mw, np.inf).min(axis=1) / 2
        effect = np.minimum(effect_mw / target_mw[:, None], 1)
        rates[rows, :units] = _tilted(size[:units], rate[:units], effect)
    return np.asarray(rates)


def _tilted(size: Integers, rate: Floats, effect: Floats) -> Floats:
    """The rates nearest the true ones under which each row's effects add up to 1 on average."""
    total = (size * effect).sum(axis=1, keepdims=True)
    target, log_odds = np.minimum(1, _HIGHEST_RATE * total), logit(rate)
    # Bisect on the log of the tilt, which multiplies the log of the odds by each effect.
    log_tilt, step = np.full_like(total, 2.0), 5.0
    for _ in range(12):
        rates = expit(log_odds + np.exp(log_tilt) * effect)
        short = (size * effect * rates).sum(axis=1, keepdims=True) < target
        log_tilt, step = log_tilt + np.where(short, step, -step), step / 2
    return np.asarray(np.maximum(np.minimum(rates, _HIGHEST_RATE), rate))
