"""How the pilot's error reaches each figure: through the premiums, and through who wins.

No dispatch depends on who holds a contract, so the same scenarios settle every alternative auction.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Integers
from engines.reliability.contract_premium.auction import Alternatives, Award, pilot_noise
from engines.reliability.contract_premium.ledger import Ledger, contract_income, row_totals
from engines.reliability.contract_premium.market import Market
from engines.reliability.contract_premium.premiums import charge
from engines.reliability.contract_premium.redispatch import Scenarios
from engines.reliability.uncertain import Uncertain

# The share of a pattern's hours that stand in for a party's worst hours of the whole term.
_BAD_HOURS = 0.1


@dataclass(frozen=True)
class Holdings:
    """Each different contract that a generator holds in some alternative but not in the award."""

    seller: Integers
    won_mw: Floats
    awarded_mw: Floats
    # Alternatives × generators: which of them it holds, or −1 for that of the award.
    held: Integers

    @classmethod
    def of(cls, award: Award, alternatives: Alternatives | None) -> Self:
        won_mw = alternatives.won_mw if alternatives else award.won_mw[None]
        differs = won_mw != award.won_mw
        pairs = np.column_stack([np.nonzero(differs)[1], won_mw[differs]])
        distinct, which = np.unique(pairs, axis=0, return_inverse=True)
        held, seller = np.full(won_mw.shape, -1), distinct[:, 0].astype(np.intp)
        held[differs] = which
        return cls(seller, distinct[:, 1], award.won_mw[seller], held)

    def income_changes(self, scenarios: Scenarios, ledger: Ledger, weights: Floats) -> Floats:
        """What each alternative adds to each generator's income, summed over the scenarios.

        There are three such tables: for all hours, and as if all were like the generator's worst,
        or like the operator's.
        """
        if not len(self.seller):
            return np.zeros((3, *self.held.shape))
        change = contract_income(scenarios, self.won_mw, self.seller)
        change -= contract_income(scenarios, self.awarded_mw, self.seller)
        payments = np.hstack([-ledger.generator_income, ledger.operator_outlay])
        bad = weights * (payments >= np.quantile(payments, 1 - _BAD_HOURS, axis=0))
        bad *= weights.sum() / bad.sum(axis=0)
        sums = [(change * each).sum(axis=0) for each in (weights, bad[:, self.seller], bad[:, -1:])]
        return np.pad(sums, [(0, 0), (0, 1)])[:, self.held]


def pilot_effects(
    market: Market, alternatives: Alternatives | None, income_changes: Floats | None
) -> dict[str, Uncertain]:
    """The pilot's noise in each hourly figure that it reaches. `income_changes` are hourly too."""
    if alternatives is None or income_changes is None:
        return {}
    whole = _changes(market, alternatives.premium_change, income_changes)
    jumps = _changes(market, alternatives.from_winners, income_changes)
    return {name: pilot_noise(whole[name], jumps[name]) for name in whole}


def _changes(market: Market, premium: Floats, income_changes: Floats) -> dict[str, Floats]:
    """The operator passes every change on to consumers, so its mean revenue has none."""
    received = premium / market.pattern.hours
    revenue, in_own_bad_hours, in_operators = received + income_changes
    figures = charge(market, row_totals(revenue), np.zeros((1, len(market.consumers))))
    paid, total = figures["premium"], figures["recovered"]
    return figures | {
        "received": received,
        "supply_premium": row_totals(received),
        "cost_change": paid,
        "total_cost_change": total,
        "revenue_change": revenue,
        "with_contract/total_cost": total,
        "with_contract/generator_revenue": total,
        "with_contract/consumers/total_cost": paid,
        "with_contract/generators/revenue": revenue,
        "bad_hours": np.hstack([paid, in_own_bad_hours, row_totals(in_operators) - total]),
    }
