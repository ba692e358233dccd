"""What the periods of an island come to, gathered as they are solved."""

import numpy as np

from engines.base.fields import Floats
from engines.network.grid import Flags, Integers
from engines.network.nodal.formulation import Formulation, Periods
from engines.network.nodal.limits import INTACT

# A limit with a shadow price, which is for a MW of flow[line] + share × flow[outage].
_BINDING = np.dtype(
    [("period", "i8"), ("line", "i8"), ("outage", "i8"), ("share", "f8"), ("shadow_price", "f8")]
)
_NEGLIGIBLE_SPREAD = 1e-12


class Answers:
    """A row for each period. Prices are in money per MWh."""

    def __init__(self, formulation: Formulation) -> None:
        self.formulation, count = formulation, len(formulation.volume_mw)
        self.column_mw = np.zeros((count, len(formulation.columns.bus)))
        self.flow_mw = np.zeros(formulation.fixed_flow_mw.shape)
        self.reference_price = np.zeros((count, formulation.balances))
        self.has_margin: Flags = np.zeros(count, bool)
        self.chosen: Flags = np.zeros(count, bool)
        self.solved: Flags = np.zeros(count, bool)
        self._binding = [np.zeros(0, _BINDING)]

    def record(self, periods: Periods, column_mw: Floats, flow_mw: Floats, duals: Floats) -> None:
        limits, balances = self.formulation.limits, self.formulation.balances
        self.column_mw[periods], self.flow_mw[periods] = column_mw, flow_mw
        self.reference_price[periods], self.solved[periods] = duals[..., :balances], True
        tolls = np.atleast_2d(duals)[:, balances:]
        row, limit = np.nonzero(tolls)
        if len(row):
            binding = np.zeros(len(row), _BINDING)
            binding["period"], binding["line"] = np.atleast_1d(periods)[row], limits.line[limit]
            binding["outage"], binding["share"] = limits.outage[limit], limits.share[limit]
            binding["shadow_price"] = -tolls[row, limit]
            self._binding.append(binding)

    def binding(self) -> np.ndarray:
        self._binding = [np.concatenate(self._binding)]
        return self._binding[0]

    def spread(self) -> Floats:
        """What each bus's price is above that of its island's reference bus."""
        binding, grid = self.binding(), self.formulation.grid
        spread = np.zeros((len(self.flow_mw), len(grid.buses)))
        if len(binding):
            periods: Integers
            periods, row = np.unique(binding["period"], return_inverse=True)
            toll = np.zeros((len(periods), len(grid.circuits)))
            np.add.at(toll, (row, binding["line"]), binding["shadow_price"])
            felt = (binding["outage"] != INTACT) & (binding["share"] != 0)
            on_outage = (binding["share"] * binding["shadow_price"])[felt]
            np.add.at(toll, (row[felt], binding["outage"][felt]), on_outage)
            drop, noise = grid.factors(toll), np.abs(toll).max(axis=1, keepdims=True)
            spread[periods] = np.where(np.abs(drop) > _NEGLIGIBLE_SPREAD * noise, -drop, 0)
        return spread
