"""A solver that obeys the network but misses the optimum must not go unnoticed."""

from dataclasses import replace

import numpy as np
import pytest

from engines.base.errors import CheckFailedError
from engines.network.dispatch import dispatch
from engines.reliability import adequacy, contract_premium
from tests.support.cases import solve


def backwards(priority):
    def solver(grid, batch):
        costs = batch.costs.copy()
        costs[priority : priority + 1] *= -1
        return dispatch(grid, replace(batch, costs=costs))

    return solver


def overpriced(grid, batch):
    cleared = dispatch(grid, batch)
    return replace(cleared, price=cleared.price + np.abs(cleared.price) / 1000)


@pytest.mark.parametrize(
    ("engine", "module", "solver"),
    [
        (contract_premium, "spot", backwards(0)),
        (contract_premium, "spot", overpriced),
        (contract_premium, "redispatch", backwards(1)),
        (contract_premium, "redispatch", backwards(2)),
        (adequacy, "links", backwards(0)),
    ],
)
def test_a_study_fails_when_its_solver_is_wrong(engine, module, solver, monkeypatch):
    given = engine.ENGINE.examples["ieej_west_10"].input | {"scenarios": 20}
    if engine is contract_premium:
        given["pilot_scenarios"] = 20
    assert "agrees_with_highs" in {check.name for check in solve(engine.ENGINE, given).checks}
    monkeypatch.setattr(f"{engine.__name__}.{module}.dispatch", solver)
    with pytest.raises(CheckFailedError, match="agrees_with_highs"):
        solve(engine.ENGINE, given)
