"""What must hold in any contract study, recomputed from its input and result."""

from collections.abc import Iterable
from functools import cache
from operator import attrgetter

import numpy as np

from engines.base.fields import ROUNDING, Floats, by_period
from engines.base.results import Check
from engines.reliability.contract_premium.market import LEAST_MW, Market
from engines.reliability.contract_premium.results import WORLDS, ContractPremiumResult
from engines.reliability.contract_premium.schema import ContractPremiumInput
from engines.reliability.outage_table import outage_table_of, unit_arrays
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
        _premium_shares(given, result, contracted_mw)
        if given.premium_rule == "compensation"
        else _costs_caused(result, contracted_mw, money_scale),
        _contracts_cover_load(result, contracted_mw, load_mw),
        _paid_as_bid(result),
        _winners_cover_costs(given, result),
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
    gaps += list(costs[0] - costs[1] - _means(result.consumers, "cost_change"))
    if result.cost_change:
        gaps.append((costs[0] - costs[1]).sum() - result.cost_change.mean)
        revenues = [_means(result.generators, f"{world}.revenue") for world in WORLDS]
        gaps += list(revenues[0] - revenues[1] - _means(result.generators, "revenue_change"))
    return gaps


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


def _costs_caused(
    result: ContractPremiumResult, contracted_mw: Floats, money_scale: float
) -> Check:
    """Each consumer pays its own gain, and each pattern's shared rate on its contracted load."""
    insured, bare = (
        _means(result.consumers, f"{world}.bills")
        - _means(result.consumers, f"{world}.compensation")
        for world in WORLDS
    )
    party, paid = contracted_mw > 0, _means(result.consumers, "premium_total")
    shared = contracted_mw @ _means(result.patterns, "shared_premium_per_mw")
    # The result holds gains over the whole term, not over the patterns that a consumer is party to.
    throughout = (party == party.any(axis=0)).all(axis=1)
    steady = np.ptp(contracted_mw, axis=1) == 0
    by_rate = _means(result.consumers, "premium_per_mw") * contracted_mw[:, 0]
    misses = [*(paid - shared - bare + insured)[throughout], *(paid - by_rate)[steady]]
    return Check.of("costs_caused", misses, money_scale, 1e-9)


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
            as_bid = sum(block.asking_price * mw for block, mw in blocks)
            pairs.append((as_bid + (bid.make_whole or 0), bid.premium))
            pairs.append((sum(min(block.quantity_mw, mw) for block, mw in blocks), won_mw))
    worked_out, stated = np.array(pairs).T
    return Check.of("paid_as_bid", worked_out - stated, stated)


def _winners_cover_costs(given: ContractPremiumInput, result: ContractPremiumResult) -> Check:
    """No winner is paid less than its expected penalty and lost gain, by a sum over its outages."""
    table_of = cache(outage_table_of)
    sellers = {seller.name: seller for seller in result.generators}
    misses, costs = [], []
    for position, pattern in enumerate(given.patterns):
        market = Market(given, position)
        for generator, fleet in zip(market.generators, market.fleets, strict=True):
            bid, cost = sellers[generator.name].bids[position], 0.0
            if bid.won_mw:
                sizes_mw, rates, counts = unit_arrays(fleet)
                table = table_of(tuple(sizes_mw), tuple(rates), tuple(counts))
                # As in the bids, a shortfall that is mere rounding is none.
                short = table.available_mw < bid.won_mw * (1 - ROUNDING)
                short_mw = float((bid.won_mw - table.available_mw) @ (table.probability * short))
                cost = bid.gain_per_mw * (bid.won_mw - short_mw)
                cost += given.penalty * pattern.hours * short_mw
            # A winner that is made whole gets its cost and no more.
            misses.append(cost - bid.premium if bid.make_whole else max(cost - bid.premium, 0))
            costs.append(cost)
    return Check.of("winners_cover_costs", misses, costs)


def _tails_ordered(result: ContractPremiumResult) -> Check:
    parties = [result, *result.consumers, *result.generators]
    at_risk, shortfall = (
        np.array([_means(parties, f"{world}.{name}") for world in WORLDS])
        for name in ("value_at_risk", "expected_shortfall")
    )
    return Check.of("shortfall_beyond_value_at_risk", np.maximum(at_risk - shortfall, 0), at_risk)
