"""Every engine with lines refuses a loop of bus ties whose shifts do not cancel."""

import pytest

from engines.base.pointers import InvalidInputError
from engines.catalog import ENGINES
from workers.requests import validate

UNIT = {"capacity_mw": 100, "forced_outage_rate": 0.1}
SELLER = {"name": "G", "bus": "A", "units": [UNIT], "bidding": {"base_price": 9, "m1": 0, "m2": 0}}
INPUTS = {
    "adequacy": {"units": [UNIT | {"bus": "A"}], "demand_mw": [50], "load_shares": {"B": 1}},
    "contract_premium": {
        "patterns": [{"name": "Year", "hours": 8760}],
        "generators": [SELLER],
        "consumers": [{"name": "L", "bus": "B", "load_mw": 50, "compensation": 900}],
        "strike_price": 60,
        "penalty": 100,
    },
    "network_oligopoly": {
        "plants": [{"name": "G", "bus": "A", "cost": 9, "cv": 0, "max_mw": 100}],
        "markets": [{"bus": "B", "intercept": 100, "slope": 1}],
    },
}


@pytest.mark.parametrize("engine", INPUTS)
def test_the_refusal_points_at_a_shift(engine):
    def accept(shifts):
        tie = {"from_bus": "A", "to_bus": "B", "reactance": 0}
        lines = [tie | {"name": at, "shift_degrees": shift} for at, shift in enumerate(shifts)]
        validate(ENGINES[engine].input_model, INPUTS[engine] | {"lines": lines})

    accept([5, 5])
    with pytest.raises(InvalidInputError, match=r"^/lines/1/shift_degrees: .* loop of bus ties"):
        accept([0, 5])
