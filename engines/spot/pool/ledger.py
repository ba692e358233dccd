"""The accounts of one design, added up span by span."""

import numpy as np

from engines.base.bulk import shared_floats
from engines.base.fields import Floats
from engines.spot.pool.designs import Settlement
from engines.spot.pool.schema import PoolGeneratorResult, PoolInput

# From this many generators × periods, memory counts for more than time.
_MANY = 500_000


class Ledger:
    def __init__(self, given: PoolInput, keeps_series: bool) -> None:
        generators = len(given.generators)
        self._given = given
        self._keeps_series = keeps_series
        self.revenue = np.zeros(given.periods)
        self.periods_below_bid = np.zeros(given.periods, bool)
        self.generators_below_bid = np.zeros(generators, bool)
        self._energy_mwh, self._energy_payment, self._capacity_payment, self._periods_running = (
            np.zeros((4, generators))
        )
        self._dispatch_mw, self._revenue_by_period = np.zeros(
            (2, given.periods if keeps_series else 0, generators)
        )

    def enter(self, span: slice, settled: Settlement) -> None:
        hours = self._given.period_hours
        self._energy_mwh += hours * settled.dispatch_mw.sum(axis=0)
        self._periods_running += (settled.dispatch_mw > 0).sum(axis=0, dtype=np.int32)
        self._energy_payment += hours * settled.energy_payment.sum(axis=0)
        payment = settled.energy_payment
        if settled.capacity_payment is not None:
            self._capacity_payment += hours * settled.capacity_payment.sum(axis=0)
            payment = payment + settled.capacity_payment
        self.revenue[span] += hours * payment.sum(axis=1)
        if settled.below_bid.any():
            self.periods_below_bid[span] = settled.below_bid.any(axis=-1)
            self.generators_below_bid |= settled.below_bid.any(axis=0)
        if self._keeps_series:
            # Adding to zero turns the −0.0 of an idle generator at a negative price into 0.0.
            self._dispatch_mw[span] += settled.dispatch_mw
            self._revenue_by_period[span] += hours * payment

    def generators(self) -> list[PoolGeneratorResult]:
        """Asked for once: the series are let go, as the result then holds them."""
        made = [self._generator(index) for index in range(len(self._given.generators))]
        del self._dispatch_mw, self._revenue_by_period
        return made

    def _series(self, by_period: Floats, index: int) -> list[float] | None:
        if not self._keeps_series:
            return None
        values = by_period[:, index]
        series: list[float] = shared_floats(values) if by_period.size > _MANY else values.tolist()
        return series

    def _generator(self, index: int) -> PoolGeneratorResult:
        generator = self._given.generators[index]
        energy_mwh = self._energy_mwh[index]
        revenue = self._energy_payment[index] + self._capacity_payment[index]
        return PoolGeneratorResult(
            name=generator.name,
            energy_mwh=energy_mwh,
            energy_payment=self._energy_payment[index],
            capacity_payment=self._capacity_payment[index],
            revenue=revenue,
            profit=None if generator.cost is None else revenue - generator.cost * energy_mwh,
            participation=self._periods_running[index] / self._given.periods,
            dispatch_mw=self._series(self._dispatch_mw, index),
            revenue_by_period=self._series(self._revenue_by_period, index),
        )
