"""What must hold in any contract study, recomputed from its input and result."""

from collections.abc import Iterable
from operator import attrgetter

import numpy as np

from engines.base.fields import ROUNDING, Floats, by_period
from engines.base.results import Check
from engines.reliability.contract_premium.market import LEAST_MW
from engines.reliability.contract_premium.results import WORLDS, ContractPremiumResult
from engines.reliability.contract_premium.schema import ContractPremiumInput
from engines.reliability.second_opinion import agrees_with_highs

_DISPATCH_TOLERANCE = 1e-6


def check(given: ContractPremiumInput, result: ContractPremiumResult) -> list[Check]:
    hours = np.array([pattern.hours for pattern in given.patterns])
    load_mw = by_period([consumer.load_mw for consumer in given.consumers], len(hours))
    contracted_mw = load_mw * [[consumer.contract_share] for consumer in given.consumers]
    contracted_mw[contracted_mw < np.maximum(ROUNDING * load_mw.sum(axis=0), LEAST_MW)] = 0
    demand_mwh = (load_mw @ hours).sum()
    energy_scale = max(demand_mwh, hours.sum())
    money_scale = _turnover(result)
    return [
        Check.of("energy_balance", _energy(result, demand_mwh), energy_scale, _DISPATCH_TOLERANCE),
        Check.of("bus_balance", result.residuals.bus_balance, tolerance=_DISPATCH_TOLERANCE),
        Check.of("limits", result.residuals.limits, tolerance=_DISPATCH_TOLERANCE),
        Check.of("flow_law", result.residuals.flow_law, tolerance=_DISPATCH_TOLERANCE),
        *agrees_with_highs(result.solver_disagreement),
        Check.of("unserved_energy", _unserved(result), energy_scale, _DISPATCH_TOLERANCE),
        Check.of("money_balance", _money(result), money_scale, 1e-9),
        Check.of("operator_breaks_even", _break_even(result), money_scale, 1e-9),
        _premium_shares(given, result, contracted_mw),
        _contracts_cover_load(result, contracted_mw, load_mw),
        _paid_as_bid(result),
        _tails_ordered(result),
    ]


def _means(parties: Iterable[object], path: str) -> Floats:
    return np.array([attrgetter(path)(party).mean for party in parties])


def _turnover(result: ContractPremiumResult) -> float:
    costs = [_means(result.consumers, f"{world}.total_cost") for world in WORLDS]
    bills = [_means(result.consumers, f"{world}.bills") for world in WORLDS]
    losses = [_means(result.consumers, f"{world}.interruption_cost") for world in WORLDS]
    revenues = [_means(result.generators, f"{world}.revenue") for world in WORLDS]
    flows = np.concatenate([*costs, *bills, *losses, *revenues])
    return float(np.abs(flows).sum()) + result.supply_premium_total


def _energy(result: ContractPremiumResult, demand_mwh: float) -> list[float]:
    return [
        _means(result.generators, f"{world}.energy_mwh").sum()
        + _means(result.consumers, f"{world}.eens_mwh").sum()
        - demand_mwh
        for world in WORLDS
    ]


def _unserved(result: ContractPremiumResult) -> list[float]:
    """Totals add up, and the contract changes who is shed but never how much."""
    total = result.with_contract.eens_mwh.mean
    gaps = [total - _means(result.patterns, "eens_mwh").sum()]
    for world in WORLDS:
        for name in ("eens_mwh", "contracted_eens_mwh"):
            path = f"{world}.{name}"
            gaps.append(_means(result.consumers, path).sum() - _means([result], path)[0])
    studies = [result, *result.availability_gains]
    shed = [_means(studies, f"{world}.eens_mwh") for world in WORLDS]
    return [*gaps, *(shed[0] - shed[1])]


def _money(result: ContractPremiumResult) -> list[float]:
    """What consumers pay is what generators and the operator receive, and each cost adds up."""
    gaps: list[float] = []
    for world in WORLDS:
        totals = getattr(result, world)
        bills, compensation, interruption, cost = (
            _means(result.consumers, f"{world}.{name}")
            for name in ("bills", "compensation", "interruption_cost", "total_cost")
        )
        premium = _means(result.consumers, "premium_total") * (world == "with_contract")
        paid = bills - compensation + premium
        revenue = _means(result.generators, f"{world}.revenue").sum()
        gaps += [
            paid.sum() - revenue - totals.operator_revenue.mean,
            cost.sum() - totals.total_cost.mean,
            revenue - totals.generator_revenue.mean,
            *(paid + interruption - cost),
        ]
    costs = [_means(result.consumers, f"{world}.total_cost") for world in WORLDS]
    return [*gaps, *(costs[0] - costs[1] - _means(result.consumers, "cost_change"))]


def _break_even(result: ContractPremiumResult) -> list[float]:
    return [
        result.with_contract.operator_revenue.mean - result.without_contract.operator_revenue.mean,
        _means(result.consumers, "premium_total").sum() - result.premium_total.mean,
        _means(result.patterns, "recovered").sum() - result.premium_total.mean,
    ]


def _premium_shares(
    given: ContractPremiumInput, result: ContractPremiumResult, contracted_mw: Floats
) -> Check:
    """In each pattern, rates are in proportion to compensation and raise what is recovered."""
    compensation = np.array([[consumer.compensation] for consumer in given.consumers])
    insured = (compensation * contracted_mw).sum(axis=0)
    rate = compensation * _means(result.patterns, "recovered") / np.where(insured, insured, np.inf)
    terms = np.vstack([rate, rate * contracted_mw])
    stated = [_means(result.consumers, name) for name in ("premium_per_mw", "premium_total")]
    miss = terms.sum(axis=1) - np.concatenate(stated)
    return Check.of("premium_ratios", miss, np.abs(terms).sum(axis=1))


def _contracts_cover_load(
    result: ContractPremiumResult, contracted_mw: Floats, load_mw: Floats
) -> Check:
    won_mw = np.sum([generator.won_mw for generator in result.generators], axis=0)
    miss = won_mw - contracted_mw.sum(axis=0)
    return Check.of("contracts_cover_load", miss, load_mw.sum(axis=0), _DISPATCH_TOLERANCE)


def _paid_as_bid(result: ContractPremiumResult) -> Check:
    pairs = [
        (sum(seller.premium_total for seller in result.generators), result.supply_premium_total)
    ]
    for seller in result.generators:
        pairs.append((sum(bid.premium for bid in seller.bids), seller.premium_total))
        for bid, won_mw in zip(seller.bids, seller.won_mw, strict=True):
            blocks = list(zip(bid.blocks, bid.block_won_mw, strict=True))
            pairs.append((sum(block.price * mw for block, mw in blocks), bid.premium))
            pairs.append((sum(min(block.quantity_mw, mw) for block, mw in blocks), won_mw))
    worked_out, stated = np.array(pairs).T
    return Check.of("paid_as_bid", worked_out - stated, stated)


def _tails_ordered(result: ContractPremiumResult) -> Check:
    parties = [result, *result.consumers, *result.generators]
    at_risk, shortfall = (
        np.array([_means(parties, f"{world}.{name}") for world in WORLDS])
        for name in ("value_at_risk", "expected_shortfall")
    )
    return Check.of("shortfall_beyond_value_at_risk", np.maximum(at_risk - shortfall, 0), at_risk)
