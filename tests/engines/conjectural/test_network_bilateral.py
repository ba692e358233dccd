import subprocess
import sys

import numpy as np
import pytest

from engines.base.errors import InfeasibleError
from engines.conjectural import bilateral
from engines.conjectural.network_bilateral import ENGINE
from tests.engines.conjectural import grids, markets
from tests.engines.conjectural.grids import plant
from tests.engines.conjectural.markets import retailer
from tests.support.cases import assert_expected, case_params, solve, solve_through_json
from tests.support.contracts import line
from tests.support.refusals import refusal

KAN = ENGINE.examples["kan_table_5_31"].input
QUICK = {"restarts": 1, "seed": 1, "genetic": {"population": 60, "generations": 20}}
WIDE = {
    "demand_intercept": [0, 1000],
    "demand_slope": [0.1, 10],
    "supply_intercept": [0, 1000],
    "supply_slope": [0.5, 10],
}


def market(plants, lines, **retail_prices):
    buyers = [{"bus": bus, "retailers": [retailer("R", p)]} for bus, p in retail_prices.items()]
    return {"plants": plants, "lines": lines, "markets": buyers, "bounds": WIDE} | QUICK


def sample(given, plain, rng, count):
    """The four figures of each market and the profit, at random curves that the lines allow."""
    shape = count, len(given["markets"])
    price, slope = rng.uniform(0, 150, shape), 10 ** rng.uniform(-1, 1, shape)
    if "bounds" in given:
        slope = np.clip(slope, *given["bounds"]["demand_slope"])
    sales_mw = plain.respond(price, slope)
    quantity = sales_mw.sum(axis=1)
    retail, cv = np.array(
        [[(r["retail_price"], r["cv"]) for r in m["retailers"]] for m in given["markets"]]
    ).transpose(2, 0, 1)
    appetites = np.maximum(retail - price[..., None], 0) / (1 + cv)
    appetite = appetites.sum(axis=2)
    supply_slope = appetite / np.maximum(quantity, 1e-30)
    takings = ((appetites * retail).sum(axis=2) / supply_slope).sum(axis=1)
    figures = np.array([price + slope * quantity, slope, price - appetite, supply_slope])
    allowed = (abs(plain.flows(sales_mw)) <= plain.limit_mw).all(axis=1)
    allowed &= (quantity > 0.1).all(axis=1) & (sales_mw.sum(axis=2) > plain.min_mw - 1e-6).all(
        axis=1
    )
    return figures[:, allowed], (takings - (sales_mw * plain.cost).sum(axis=(1, 2)))[allowed]


def planted_market(rng, takers=0.1):
    """A random mesh whose bounds, from tight to wide, surround curves that clear it."""
    while True:
        given, buses = grids.random_network(rng, most_buses=4, takers=takers)
        given["markets"] = [
            {
                "bus": bus,
                "retailers": [
                    retailer(n, rng.uniform(150, 250), rng.uniform(-0.5, 0.3)) for n in "RS"
                ],
            }
            for bus in buses
        ]
        plain = grids.Plain(given, buses)
        figures, profits = sample(given, plain, rng, 30)
        if len(profits):
            break
    given["bounds"] = {}
    for name, values in zip(WIDE, figures[:, 0], strict=True):
        (down, up), low, high = rng.choice([1e-3, 0.3, 5], 2), values.min(), values.max()
        floor = low / (1 + down) if "slope" in name else low - down * 100
        given["bounds"][name] = [floor, high + up * abs(high)]
    return given, plain, profits[0]


def best_sampled(given, plain, rng):
    figures, profits = sample(given, plain, rng, 3000)
    low, high = np.array(list(given["bounds"].values())).T[:, :, None, None]
    return profits[((figures >= low) & (figures <= high)).all(axis=(0, 2))].max(initial=-np.inf)


@pytest.mark.parametrize("case", case_params("network_equilibrium", engine=ENGINE.name))
def test_case(case):
    assert_expected(solve(ENGINE, case["request"]["input"]).model_dump(), case)


def test_workers_get_the_same_result():
    given = KAN | {"method": "pattern_search", "restarts": 2}
    assert solve_through_json(ENGINE, given) == solve(ENGINE, given)


@pytest.mark.parametrize("seed", range(4))
def test_no_dense_sample_beats_the_search_on_a_random_mesh(seed):
    rng = np.random.default_rng(seed)
    given, plain, planted = planted_market(rng, takers=0)
    result = solve(ENGINE, given | QUICK)
    best = max(planted, best_sampled(given, plain, rng))
    assert result.total_profit >= best - 1e-6 * abs(best)
    price, slope = np.array([(m.price, m.demand.slope) for m in result.markets]).T
    sales_mw = plain.respond(price[None], slope[None])[0]
    assert grids.sales_of(result) == pytest.approx(sales_mw, abs=1e-5)
    assert [n.flow_mw for n in result.lines] == pytest.approx(plain.flows(sales_mw), abs=1e-5)


@pytest.mark.parametrize(
    ("rule", "plants"),
    [
        ("clamp", [plant("G", "A", 10, max_mw=20), plant("H", "A", 30, -0.5, 10)]),
        ("interior", [plant("G", "A", 10, max_mw=20), plant("H", "A", 30, -0.5, 10)]),
        ("clamp", [plant("G", "A", 10), plant("H", "A", 120, min_mw=5)]),
        ("clamp", [plant("G", "A", 60, -1, 100), plant("H", "A", 60, -1, 300)]),
        ("clamp", [plant("G", "A", 150)]),
    ],
)
def test_one_bus_is_a_bilateral_market(rule, plants):
    common = {"capacity_rule": rule, "bounds": WIDE} | QUICK
    result = solve(ENGINE, market(plants, [], A=100) | common)
    sides = {"firms": grids.as_firms(plants), "retailers": [retailer("R", 100)]}
    plain, (only,) = solve(bilateral.ENGINE, sides | common), result.markets
    assert result.total_profit == pytest.approx(plain.total_profit)
    assert (only.price, only.demand.slope) == pytest.approx((plain.price, plain.demand.slope), 1e-4)
    outputs_mw = [firm.output_mw for firm in plain.firms]
    assert [p.output_mw for p in result.plants] == pytest.approx(outputs_mw, 1e-4)


def test_a_price_taker_sells_in_two_markets_at_its_delivered_cost():
    given = market([plant("G", "A", 60, -1)], [line("B", "A", 30, tariff=5)], B=100, A=100)
    result = solve(ENGINE, given)
    assert [m.price for m in result.markets] == pytest.approx([65, 60])
    assert result.plants[0].sales_mw == pytest.approx({"B": 30, "A": 80})
    assert ("capacity_mw", "B-A") in [(bound.name, bound.line) for bound in result.active_bounds]


def test_a_market_too_poor_to_serve_is_idle_and_not_infeasible():
    result = solve(ENGINE, market([plant("G", "A", 50)], [line("A", "B")], A=100, B=40))
    assert result.plants[0].sales_mw == {"A": pytest.approx(50 / 0.6), "B": 0}
    assert "no_trade" in [notice.code for notice in result.warnings]


def test_bounds_that_leave_one_point_are_met():
    fixed = dict(zip(WIDE, ([80, 80], [1, 1], [20, 20], [2, 2]), strict=True))
    given = market([plant("G", "A", 40)], [line("A", "B")], A=100, B=100)
    result = solve(ENGINE, given | {"bounds": fixed})
    assert result.plants[0].sales_mw == pytest.approx({"A": 20, "B": 20})


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"lines": [line("A", "B", 10)]}, "capacity of line 'A-B'"),
        ({"lines": [line("A", "C"), line("B", "D")]}, "has no market"),
        ({"bounds": WIDE | {"demand_intercept": [0, 1]}}, "high end of demand_intercept"),
    ],
)
def test_infeasibility_names_its_cause(change, cause):
    given = market([plant("G", "A", 10, min_mw=30)], [line("A", "B")], B=100)
    with pytest.raises(InfeasibleError, match=cause):
        solve(ENGINE, given | change)


@pytest.mark.parametrize("change", [{"cv": -1}, {"max_mw": 5}])
def test_retailers_that_break_the_reduction_are_refused(change):
    given = KAN | {"markets": [{"bus": "1", "retailers": [retailer("R", 100) | change]}]}
    assert list(refusal(ENGINE.input_model, given)) == [f"/markets/0/retailers/0/{min(change)}"]


def test_every_check_can_fail():
    own = {
        "price_on_supply": "markets/0/supply/intercept",
        "no_retailer_gains": "markets/0/supply/slope",
        "within_bounds": "markets/0/demand/slope",
        "interior": "markets/0/price",
        "best_of_restarts": "restarts/0/total_profit",
    }
    given = KAN | QUICK | {"capacity_rule": "interior"}
    markets.assert_every_check_can_fail(ENGINE, given, grids.GUARDED | own)


def test_examples_fill_their_tables():
    grids.assert_examples_fill_their_tables(ENGINE)


def test_the_optimiser_is_not_loaded_with_the_engines():
    engines = "oligopoly, network_bilateral, network_oligopoly"
    code = f"import sys; from engines.conjectural import {engines}; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert "scipy.optimize" not in loaded.stdout.split()


def test_very_wide_bounds_do_not_hide_the_prices_that_matter():
    given, _, planted = planted_market(np.random.default_rng(138), takers=0.25)
    bounds = dict(zip(WIDE, [[-1e6, 1e6], [1e-6, 1e5]] * 2, strict=True))
    assert solve(ENGINE, given | QUICK | {"bounds": bounds}).total_profit >= planted
