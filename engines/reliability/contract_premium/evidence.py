"""A study's figures with their whole errors: the scenarios' and the pilots'."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np

from engines.reliability.contract_premium.auction import Auction
from engines.reliability.contract_premium.market import Market
from engines.reliability.contract_premium.pilot_effects import pilot_effects
from engines.reliability.contract_premium.tally import PREMIUMS, Tally, worst_share
from engines.reliability.uncertain import Uncertain


class Evidence:
    """Figures are known by their names in a tally, and patterns by their places in `markets`."""

    def __init__(
        self, markets: Sequence[Market], auctions: Sequence[Auction], tallies: Sequence[Tally]
    ) -> None:
        self._tallies = tallies
        self._hours = [market.pattern.hours for market in markets]
        incomes = (
            t.income_changes if t.income_changes is None else t.income_changes / t.count
            for t in tallies
        )
        self._pilots = list(
            map(pilot_effects, markets, (a.alternatives for a in auctions), incomes)
        )

    def hourly(self, pattern: int, name: str) -> Uncertain:
        sampled = self._tallies[pattern].uncertain(name)
        return sampled + self.pilot(pattern, name, len(sampled.mean))

    def pilot(self, pattern: int, name: str, columns: int = 1) -> Uncertain:
        """The hourly noise from the pilot alone, around 0."""
        return self._pilots[pattern].get(name, Uncertain(*np.zeros((3, columns))))

    def total(self, name: str) -> Uncertain:
        return self._over_hours([self.hourly(index, name) for index in range(len(self._hours))])

    def pilots(self, name: str, columns: int = 1) -> Uncertain:
        """The noise in a total from the pilots alone, around 0."""
        return self._over_hours([self.pilot(i, name, columns) for i in range(len(self._hours))])

    def relative_errors(self) -> tuple[float, float]:
        """The worst error of any premium as a share of it: the whole, and the pilots' part."""
        totals = {name: self.total(name) for name in PREMIUMS}
        from_pilots = (
            replace(self.pilots(name, len(total.mean)), mean=total.mean)
            for name, total in totals.items()
        )
        return worst_share(totals.values()), worst_share(from_pilots)

    def _over_hours(self, patterns: Sequence[Uncertain]) -> Uncertain:
        return reduce(add, map(Uncertain.times, patterns, self._hours))
