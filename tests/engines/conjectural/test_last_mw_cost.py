"""The cost of a firm's last MW, beside Kan's λ."""

import json

import pytest

from engines.conjectural import bilateral, oligopoly
from tests.engines.conjectural.markets import firm, retailer
from tests.support.cases import solve

DEMAND = {"demand": {"intercept": 100, "slope": 1}}
SEARCH = {
    "retailers": [retailer("R", 100)],
    "bounds": {
        "demand_intercept": [0, 200],
        "demand_slope": [0.1, 1],
        "supply_intercept": [0, 200],
        "supply_slope": [0.5, 1],
    },
    "restarts": 1,
    "seed": 1,
}
FIRMS = [firm("Solar", 0, cost=5, max_mw=10), firm("Gas", 0, cost=30), firm("Oil", 0, cost=500)]
BOTH = pytest.mark.parametrize(
    ("engine", "given"),
    [(oligopoly.ENGINE, DEMAND | {"firms": FIRMS}), (bilateral.ENGINE, SEARCH | {"firms": FIRMS})],
    ids=["oligopoly", "bilateral"],
)


@BOTH
def test_a_full_solar_firm_shows_its_own_cost_and_an_idle_firm_none(engine, given):
    result = solve(engine, given)
    solar, gas, oil = result.firms
    assert solar.marginal_cost == pytest.approx(result.price - 10 * result.demand.slope)
    assert solar.last_mw_cost == 5
    assert solar.last_mw_lerner_index == pytest.approx(1 - 5 / result.price)
    assert (gas.marginal_cost, gas.last_mw_cost) == pytest.approx((30, 30))
    assert (oil.last_mw_cost, oil.last_mw_lerner_index) == (None, None)
    (message,) = (w.message for w in result.warnings if w.code == "no_last_mw_cost")
    assert message.endswith("null for 'Oil'.")


@pytest.mark.parametrize(
    ("resources", "cost"),
    [
        ([{"cost": 5, "cost_slope": 0.5, "emission_rate": 1, "max_mw": 10}], 5 + 5 + 2),
        ([{"cost": 5, "max_mw": 10}, {"cost": 8, "max_mw": 10}, {"cost": 90}], 8),
        ([{"cost": 5, "max_mw": 10}, {"cost": 90, "min_mw": 5}], 5),
        ([{"cost": 80, "min_mw": 20}, {"cost": 90, "min_mw": 5}], 90),
    ],
    ids=["slope and carbon", "between two resources", "beside a must-run", "only must-runs"],
)
def test_the_last_mw_is_the_dearest_that_the_firm_chose(resources, cost):
    given = DEMAND | {"firms": [firm("A", 0, *resources)], "carbon_price": 2}
    assert solve(oligopoly.ENGINE, given).firms[0].last_mw_cost == pytest.approx(cost)


@pytest.mark.parametrize("field", ["last_mw_cost", "last_mw_lerner_index"])
@pytest.mark.parametrize(("index", "value"), [(0, 7.0), (0, None), (2, 0.0)])
def test_a_wrong_figure_or_null_fails_the_check(field, index, value):
    engine = oligopoly.ENGINE
    given = engine.input_model.model_validate(DEMAND | {"firms": FIRMS})
    result = engine.solve(given)
    result.firms[index] = result.firms[index].model_copy(update={field: value})
    assert [check.name for check in engine.check(given, result) if not check.passed] == ["margins"]


@BOTH
def test_a_result_of_version_1_shows_lambda_as_lambda_and_no_cost(engine, given):
    stored = solve(engine, given).model_dump(mode="json")
    for each in stored["firms"]:
        del each["last_mw_cost"], each["last_mw_lerner_index"]
    models = engine.read_stored(json.dumps(given), json.dumps(stored))
    table = engine.tables(*models)[0]
    solar = dict(zip((c.label for c in table.columns), next(iter(table.rows())), strict=True))
    assert solar["marginal revenue, Kan's lambda"] == stored["firms"][0]["marginal_cost"]
    assert solar["cost of last MW"] is None
    assert engine.charts(*models)
