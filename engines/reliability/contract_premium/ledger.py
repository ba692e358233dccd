"""Who pays whom in one hour of each scenario, premiums apart."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Integers
from engines.reliability.contract_premium.redispatch import Operation, Scenarios


@dataclass(frozen=True)
class Ledger:
    """A row for each scenario and a column for each generator or consumer."""

    generator_income: Floats
    bills: Floats
    compensation: Floats
    interruption_cost: Floats
    # Shed from within the load that is contracted in the world with the contract.
    contracted_shed_mw: Floats

    @cached_property
    def consumer_cost(self) -> Floats:
        return self.bills + self.interruption_cost - self.compensation

    @cached_property
    def operator_outlay(self) -> Floats:
        return row_totals(self.generator_income) + row_totals(self.compensation - self.bills)


def row_totals(amounts: Floats) -> Floats:
    # Along short rows, this is several times as fast as `sum`.
    return np.asarray(np.einsum("ij->i", amounts)[:, None])


def settle(scenarios: Scenarios, operation: Operation, won_mw: Floats | None) -> Ledger:
    """`won_mw` is what the generators hold, or None in the world without the contract."""
    market, given = scenarios.market, scenarios.market.given
    price, shed_mw = scenarios.consumer_price, operation.shed_mw
    within_mw = np.maximum(shed_mw - (market.load_mw - market.contracted_mw), 0)
    within_mw[within_mw < 1e-12 * market.load_mw] = 0
    in_force = won_mw is not None
    insured_shed_mw = within_mw * in_force
    capped_mw = market.contracted_mw * in_force - insured_shed_mw
    other_mw = market.load_mw - shed_mw - capped_mw
    dear = [
        consumer.compensation if consumer.interruption_cost is None else consumer.interruption_cost
        for consumer in market.consumers
    ]
    cheap = [consumer.other_interruption_cost for consumer in market.consumers]
    return Ledger(
        generator_income=_income(scenarios, operation, 0.0 if won_mw is None else won_mw),
        bills=np.minimum(price, given.strike_price) * capped_mw + price * other_mw,
        compensation=market.compensation * insured_shed_mw
        + given.spot_compensation * (shed_mw - insured_shed_mw),
        interruption_cost=within_mw * dear + (shed_mw - within_mw) * cheap,
        contracted_shed_mw=within_mw,
    )


def contract_income(
    scenarios: Scenarios, won_mw: Floats | float, sellers: Integers | slice = slice(None)
) -> Floats:
    """All of those generators' income that depends on what they hold: everything but reserve."""
    given, price = scenarios.market.given, scenarios.generator_price[:, sellers]
    kept_mw, available_mw = scenarios.kept_mw[:, sellers], scenarios.available_mw[:, sellers]
    schedule_mw = scenarios.spot.schedule_mw[:, sellers]
    capped_mw = np.minimum(kept_mw, won_mw)
    energy = capped_mw * np.minimum(price, given.strike_price) + (kept_mw - capped_mw) * price
    charges = given.penalty * np.maximum(won_mw - available_mw, 0)
    charges += price * np.maximum(schedule_mw - np.maximum(available_mw, won_mw), 0)
    return np.asarray(energy - charges)


def _income(scenarios: Scenarios, operation: Operation, won_mw: Floats | float) -> Floats:
    reserve_mw = np.maximum(operation.output_mw - scenarios.spot.schedule_mw, 0)
    return np.asarray(contract_income(scenarios, won_mw) + scenarios.reserve_price * reserve_mw)
