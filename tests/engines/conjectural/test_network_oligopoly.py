import numpy as np
import pytest
from scipy.optimize import linprog

from engines.base.errors import InfeasibleError
from engines.conjectural import oligopoly
from engines.conjectural.network_oligopoly import ENGINE
from tests.engines.conjectural import grids, markets
from tests.engines.conjectural.grids import plant
from tests.support.cases import assert_expected, case_params, solve, solve_through_json
from tests.support.contracts import line
from tests.support.refusals import refusal

KAN = ENGINE.examples["kan_table_5_15"].input


def selling_at_b(*plants, lines):
    demand = {"bus": "B", "intercept": 100, "slope": 1}
    return {"plants": list(plants), "lines": lines, "markets": [demand]}


def random_market(rng, **shape):
    given, buses = grids.random_network(rng, **shape)
    curves = [{"intercept": rng.uniform(20, 300), "slope": rng.uniform(0.1, 2)} for _ in buses]
    given["markets"] = [{"bus": bus} | curve for bus, curve in zip(buses, curves, strict=True)]
    return given, grids.Plain(given, buses)


def can_be_dispatched(plain):
    limited = np.isfinite(plain.limit_mw)
    flows = plain.transfer[limited].reshape(-1, plain.cost.size)
    outputs = np.kron(np.eye(len(plain.cv)), np.ones(plain.cost.shape[1]))
    limit_mw, loop_mw = plain.limit_mw[limited], plain.loop_mw[limited]
    room = np.concatenate([limit_mw - loop_mw, limit_mw + loop_mw, plain.max_mw, -plain.min_mw])
    bounds = [(0, None if reached else 0) for reached in plain.reaches.ravel()]
    rows = np.vstack([flows, -flows, outputs, -outputs])
    return linprog(np.zeros(plain.cost.size), rows, room, bounds=bounds).success


@pytest.mark.parametrize("case", case_params("network_equilibrium", engine=ENGINE.name))
def test_case(case):
    assert_expected(solve_through_json(ENGINE, case["request"]["input"]).model_dump(), case)


@pytest.mark.parametrize("seed", range(20))
def test_a_random_mesh_is_in_equilibrium_in_any_order(seed):
    rng = np.random.default_rng(seed)
    given, plain = random_market(rng)
    if not can_be_dispatched(plain):
        with pytest.raises(InfeasibleError, match=r"overloads line|has no market"):
            solve(ENGINE, given)
        return
    result = solve(ENGINE, given)
    sales_mw = grids.sales_of(result)
    flows_mw, shadow_prices = np.array([(n.flow_mw, n.shadow_price) for n in result.lines]).T
    assert flows_mw == pytest.approx(plain.flows(sales_mw), abs=1e-7)
    assert not shadow_prices[abs(flows_mw) < plain.limit_mw].any()
    assert not sales_mw[sales_mw < 1e-7].any()

    price, slope = np.array([(m.price, m.demand.slope) for m in result.markets]).T
    margin = price - plain.cost - np.tensordot(shadow_prices, plain.transfer, 1)
    others = np.maximum(sales_mw + rng.normal(size=(200, *sales_mw.shape)), 0) * plain.reaches
    totals = others.sum(axis=2, keepdims=True) + 1e-300
    others *= np.clip(totals, plain.min_mw[:, None], plain.max_mw[:, None]) / totals
    expected = margin - slope * (1 + plain.cv[:, None]) * (others - sales_mw)
    gains = (expected * others - margin * sales_mw).sum(axis=2)
    assert gains[others.sum(axis=2) >= plain.min_mw - 1e-9].max() < 1e-6

    again = solve(ENGINE, grids.shuffled(given, rng))
    assert grids.sales_of(again)[np.argsort([p.name for p in again.plants])] == pytest.approx(
        sales_mw, abs=1e-6
    )
    assert {n.name: n.shadow_price for n in again.lines} == pytest.approx(
        {n.name: n.shadow_price for n in result.lines}, abs=1e-6
    )


@pytest.mark.parametrize("seed", range(8))
def test_one_bus_is_an_oligopoly(seed):
    plants = grids.random_network(np.random.default_rng(seed), takers=0.6)[0]["plants"]
    result = solve(ENGINE, selling_at_b(*(p | {"bus": "B"} for p in plants), lines=[]))
    plain = solve(
        oligopoly.ENGINE,
        {"firms": grids.as_firms(plants), "demand": {"intercept": 100, "slope": 1}},
    )
    assert result.markets[0].price == pytest.approx(plain.price)
    assert [p.output_mw for p in result.plants] == pytest.approx([f.output_mw for f in plain.firms])


def test_a_full_line_is_priced_at_what_the_plant_would_gain():
    given = selling_at_b(plant("G", "A", 10), lines=[line("A", "B", 10, circuits=2, tariff=5)])
    result = solve(ENGINE, given)
    assert (result.lines[0].flow_mw, result.reference_bus) == (20, "B")
    assert result.lines[0].shadow_price == pytest.approx(80 - 20 - 10 - 5)
    assert (result.tariff_revenue, result.total_profit) == pytest.approx((100, 1300))
    assert solve(ENGINE, given | {"reference_bus": "A"}).tariff_revenue == 0


@pytest.mark.parametrize(
    ("seller", "limit_mw"),
    [(plant("G", "A", 10), 45), (plant("G", "A", 10, max_mw=20), 20), (plant("G", "A", 200), 0)],
)
def test_a_full_line_that_holds_nobody_back_has_no_price(seller, limit_mw):
    (only,) = solve(ENGINE, selling_at_b(seller, lines=[line("A", "B", limit_mw)])).lines
    assert (only.flow_mw, only.shadow_price) == (limit_mw, 0)


def test_full_lines_in_series_share_one_price():
    lines = [line("A", "M", 20), line("B", "M", 20)]
    result = solve(ENGINE, selling_at_b(plant("G", "A", 10), lines=lines))
    assert [n.shadow_price for n in result.lines] == pytest.approx([25, -25])


@pytest.mark.parametrize("large_mw", [300, 1e6])
def test_tied_price_takers_share_pro_rata_across_buses(large_mw):
    takers = plant("G", "A", 20, -1, 100), plant("H", "B", 20, -1, large_mw)
    result = solve(ENGINE, selling_at_b(*takers, lines=[line("A", "B")]))
    assert result.plants[0].output_mw == pytest.approx(80 * 100 / (100 + large_mw))


def test_a_market_that_no_plant_reaches_trades_nothing():
    result = solve(ENGINE, selling_at_b(plant("G", "C", 1), lines=[line("A", "B"), line("C", "D")]))
    assert (result.markets[0].price, result.plants[0].output_mw) == (100, 0)
    assert [notice.code for notice in result.warnings] == ["no_trade", "islands"]


def test_infeasibility_names_the_line_and_the_mw():
    with pytest.raises(InfeasibleError, match=r"min_mw.*line 'A-B' by 30 MW"):
        solve(ENGINE, selling_at_b(plant("G", "A", 1, min_mw=50), lines=[line("A", "B", 20)]))


def test_given_factors_may_leave_out_their_reference():
    given = selling_at_b(plant("G", "A", 10), lines=[{"name": "L", "ptdf": {"A": 1}}])
    assert solve(ENGINE, given).lines[0].flow_mw == pytest.approx(45)


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"plants": [plant("G", "9", 1)]}, "/plants/0/bus"),
        ({"plants": [plant("G", "1", 1, min_mw=2000)]}, "/plants/0/min_mw"),
        ({"markets": [KAN["markets"][0] | {"bus": "9"}]}, "/markets/0/bus"),
        ({"markets": [KAN["markets"][0]] * 2}, "/markets/1/bus"),
        ({"reference_bus": "9"}, "/reference_bus"),
        ({"reference_bus": "2"}, "/reference_bus"),
        ({"lines": []}, "/markets/1/bus"),
        ({"lines": [*KAN["lines"], line("1", "2")]}, "/lines/3"),
        ({"lines": [KAN["lines"][0] | {"reactance": 1}]}, "/lines/0/reactance"),
        ({"lines": [KAN["lines"][0] | {"tariff": -1}]}, "/lines/0/tariff"),
        ({"lines": [{"name": "L", "ptdf": {"1": "x"}}]}, "/lines/0/ptdf/1"),
        ({"lines": [{"name": "L", "ptdf": {"1": 1e9}}]}, "/lines/0/ptdf/1"),
        ({"lines": [line(1, 2), line(2, 1, reactance=-0.1), line(2, 3)]}, "/lines/1/reactance"),
    ],
)
def test_refusal(change, pointer):
    assert pointer in refusal(ENGINE.input_model, KAN | change)


def test_every_check_can_fail():
    given = KAN | {"lines": [each | {"capacity_mw": 100} for each in KAN["lines"]]}
    own = {"only_full_lines_priced": "lines/1/shadow_price"}
    markets.assert_every_check_can_fail(ENGINE, given, grids.GUARDED | own)


def test_examples_fill_their_tables():
    grids.assert_examples_fill_their_tables(ENGINE)


@pytest.mark.parametrize("seed", [26, 46, 51, 126, 135, 230, 277])
def test_figures_many_orders_of_magnitude_apart(seed):
    rng = np.random.default_rng(seed)
    given, _ = random_market(rng, most_buses=10, takers=0.5)
    for each in given["markets"]:
        each["slope"] *= 10 ** rng.uniform(-4, 2)
        each["intercept"] *= 10 ** rng.uniform(0, 2)
    for each in given["plants"]:
        each["max_mw"] = max(each["min_mw"], rng.choice([each["max_mw"]] * 2 + [1e9, 0, 1e5]))
        each["cv"] = rng.choice([each["cv"]] * 4 + [-0.999999, 100])
        each["cost"] += rng.choice([0, 0, 0, 1e-4, 1e6])
    assert max(check.residual for check in solve(ENGINE, given).checks) < 1e-8
