"""Figures of the whole contract that follow from its result."""

import math

from engines.base.results import Estimate
from engines.reliability.contract_premium.results import ContractPremiumResult


def premium_per_mw(result: ContractPremiumResult) -> Estimate | None:
    """For a MW that is contracted throughout, at each pattern's mean rate. None if no MW is."""
    rates = [
        (pattern.recovered.mean / mw, pattern.recovered.standard_error / mw)
        for pattern in result.patterns
        if (mw := pattern.contracted_mw)
    ]
    if not rates:
        return None
    # The patterns are sampled independently.
    means, errors = zip(*rates, strict=True)
    return Estimate.of(math.fsum(means), math.hypot(*errors))


def saving(result: ContractPremiumResult) -> Estimate:
    """What consumers save, premiums included. It is negative if the contract costs them more."""
    if change := result.cost_change:
        return Estimate.of(0.0 - change.mean, change.standard_error)
    # A result of version 1 has no error for the difference. The sum of its parts' is a bound on it.
    insured, bare = result.with_contract.total_cost, result.without_contract.total_cost
    error = insured.standard_error + bare.standard_error + (result.pilot_error or 0)
    return Estimate.of(bare.mean - insured.mean, error)
