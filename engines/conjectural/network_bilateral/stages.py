"""The search as restarts, and their combination into one result."""

from collections.abc import Sequence

import numpy as np

from engines.base.errors import InfeasibleError
from engines.base.fields import Floats
from engines.base.stages import Message, Plan, Stages
from engines.conjectural.network_bilateral.finish import finish
from engines.conjectural.network_bilateral.landscape import Landscape
from engines.conjectural.network_bilateral.result import traded_result
from engines.conjectural.network_bilateral.schema import (
    NetworkBilateralInput,
    NetworkBilateralResult,
)
from engines.conjectural.network_bilateral.shortfall import describe, require_a_dispatch
from engines.conjectural.search.restarts import Restart, RestartOutcome, plan_restarts, run_restart


def _plan(given: NetworkBilateralInput) -> Plan[Message, Restart]:
    require_a_dispatch(given)
    return plan_restarts(given)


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
        "The search found no curves within the bounds that clear every market. The nearest curves "
        f"miss {' and '.join(describe(limits[index]) for index in worst)}."
    )


STAGES = Stages(Message, Restart, RestartOutcome, _plan, _compute, _combine)
