"""The message of an infeasible run, with the names of what causes it."""

from collections.abc import Iterator

import numpy as np

from engines.base.fields import Floats
from engines.base.results import first_few
from engines.network.grid import Integers
from engines.network.nodal.infeasibility import NoDispatchError
from engines.network.nodal.market import Market, window
from engines.network.nodal.schema import NodalInput

_MOST_NAMED = 10
# An injection that adds less than this share of the worst one's harm is not worth naming.
_SLIGHT = 1e-6


def explain(given: NodalInput, market: Market, buses: Integers, error: NoDispatchError) -> str:
    """`buses` are those of the island that has no dispatch."""
    harm = np.zeros((len(error.harm), len(market.grid.buses)))
    harm[:, buses] = np.where(np.abs(error.harm) > _SLIGHT, error.harm, 0)
    found = sorted(_forced(given, market, error.period, harm), key=lambda f: (-f[0], f[1]))
    causes = [words for harm_mw, words in found if harm_mw > _SLIGHT * found[0][0]]
    message = f"In period {market.periods[error.period] + 1}, {error}"
    if causes:
        message += f". It is forced by {first_few(causes, _MOST_NAMED)}"
    elif len(shifting := _shifters(given, market, buses)):
        message += f". It is forced by the phase shift of {first_few(shifting, _MOST_NAMED)}"
    if error.outages:
        later = error.period + 1 < len(market.periods)
        when = f" up to period {market.periods.stop}" if later else ""
        message += (
            f". The outages that cause it{when} are those of {', '.join(map(repr, error.outages))}"
            ": list the other lines in `contingencies` to leave these out"
        )
    return message


def _shifters(given: NodalInput, market: Market, buses: Integers) -> list[str]:
    shifts = np.isin(market.grid.from_bus, buses) & (market.grid.shift_radians != 0)
    return sorted(f"line {given.system.lines[line].name!r}" for line in np.flatnonzero(shifts))


def _forced(
    given: NodalInput, market: Market, row: int, harm: Floats
) -> Iterator[tuple[float, str]]:
    """What cannot be turned down to 0 and adds to a miss: the MW that it adds, and its name."""
    system, links = given.system, market.links
    least_mw, most_mw = market.min_mw[row], market.max_mw[row]
    output_mw = np.clip(0, least_mw, most_mw)
    for at, harm_mw in _harmful(harm[:, market.generator_bus] * output_mw):
        kind = "minimum output" if output_mw[at] > 0 else "least consumption"
        kind = "fixed output" if least_mw[at] == most_mw[at] and output_mw[at] > 0 else kind
        name = system.generators[at].name
        yield harm_mw, f"the {kind} of generator {name!r} ({abs(output_mw[at]):.6g} MW)"
    period = market.periods[row : row + 1]
    scale = window([given.load_scale], period)[0]
    load_mw = np.minimum(window([load.demand_mw for load in system.loads], period)[0] * scale, 0)
    load_bus = market.grid.locate([str(load.bus) for load in system.loads])
    for at, harm_mw in _harmful(harm[:, load_bus] * -load_mw):
        yield harm_mw, f"the negative load {system.loads[at].name!r} ({load_mw[at]:.6g} MW)"
    if system.links:
        flow_mw = np.clip(0, links.lower_mw[row], links.upper_mw[row])
        for at, harm_mw in _harmful((harm[:, links.to_bus] - harm[:, links.from_bus]) * flow_mw):
            name = system.links[at].name
            yield harm_mw, f"the least flow of link {name!r} ({abs(flow_mw[at]):.6g} MW)"


def _harmful(harm_mw: Floats) -> Iterator[tuple[int, float]]:
    worst_mw = harm_mw.max(axis=0)
    return ((int(at), float(worst_mw[at])) for at in np.flatnonzero(worst_mw > 0))
