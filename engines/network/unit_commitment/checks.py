"""A result held against its input, with no solver."""

from engines.base.results import Check
from engines.network.unit_commitment.results import UnitCommitmentResult
from engines.network.unit_commitment.schema import UnitCommitmentInput


def check(given: UnitCommitmentInput, result: UnitCommitmentResult) -> list[Check]:
    above = [max(window.lower_bound - window.objective, 0) for window in result.windows]
    return [Check.of("bound", above, [window.objective for window in result.windows])]
