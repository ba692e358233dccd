"""The search as restarts, and their combination into one result."""

from collections.abc import Sequence

import numpy as np

from engines.base.errors import InfeasibleError
from engines.base.fields import Floats
from engines.base.stages import Message, Stages
from engines.conjectural.network_bilateral.finish import finish
from engines.conjectural.network_bilateral.landscape import Landscape
from engines.conjectural.network_bilateral.result import traded_result
from engines.conjectural.network_bilateral.schema import (
    NetworkBilateralInput,
    NetworkBilateralResult,
    NetworkBound,
)
from engines.conjectural.search.restarts import Restart, RestartOutcome, plan_restarts, run_restart


def _compute(given: NetworkBilateralInput, _shared: Message, restart: Restart) -> RestartOutcome:
    return run_restart(Landscape(given).problem, given, restart)


def _combine(
    given: NetworkBilateralInput, _shared: Message, outcomes: Sequence[RestartOutcome]
) -> NetworkBilateralResult:
    landscape = Landscape(given)
    # The stream after those of the restarts.
    best = finish(landscape.problem, outcomes, np.random.default_rng([given.seed, given.restarts]))
    genes = landscape.problem.genes_at(best.point)
    if best.violation:
        raise InfeasibleError(_nearest_miss(landscape, genes))
    return traded_result(landscape, genes, outcomes)


def _nearest_miss(landscape: Landscape, genes: Floats) -> str:
    slacks, limits = landscape.problem.evaluate(genes[None])[1][0], landscape.limits()
    worst = np.argsort(slacks)[: min(max((slacks < -1e-6).sum(), 1), 3)]
    return (
        "The search found no curves within the bounds that clear every market. The nearest miss "
        f"{' and '.join(_describe(limits[index]) for index in worst)}."
    )


def _describe(limit: NetworkBound) -> str:
    if limit.line is not None:
        return f"the capacity of line {limit.line!r} ({abs(limit.value):g} MW)"
    if limit.plant is not None:
        return f"{limit.name} of plant {limit.plant!r} ({limit.value:g}, 'interior' rule)"
    return f"the {limit.side} end of {limit.name} at bus {limit.bus!r} ({limit.value:g})"


STAGES = Stages(Message, Restart, RestartOutcome, plan_restarts, _compute, _combine)
