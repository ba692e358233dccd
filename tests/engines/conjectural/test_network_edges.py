"""Network markets at the edges: tiny sales, thin regions, no fit at all, and odd reactances."""

import numpy as np
import pytest

from engines.base.errors import InfeasibleError
from engines.conjectural import network_oligopoly
from engines.conjectural.network_bilateral import ENGINE
from engines.conjectural.network_bilateral.landscape import Landscape
from engines.conjectural.network_bilateral.result import traded_result
from engines.conjectural.network_bilateral.shortfall import require_a_dispatch
from engines.conjectural.search.entry import enter
from engines.conjectural.search.restarts import RestartOutcome
from tests.engines.conjectural import grids
from tests.engines.conjectural.grids import plant
from tests.engines.conjectural.test_network_bilateral import WIDE, market, planted_market
from tests.support.cases import solve
from tests.support.contracts import line


def landscape_of(given):
    return Landscape(ENGINE.input_model.model_validate(given))


def point_at(problem, prices, slopes):
    return (np.append(prices, np.log(slopes)) - problem.low) / (problem.high - problem.low)


@pytest.mark.parametrize("limit", [{"cost": 10, "max_mw": 40}, {"cost": 70, "min_mw": 40}])
@pytest.mark.parametrize("leak_mw", [1e-9, 1e-7, 3e-7, 1e-6, 1e-4])
def test_a_plant_on_the_edge_of_a_second_market_stays_at_its_limit(limit, leak_mw):
    given = market([plant("G", "A", **limit)], [line("A", "B")], A=120, B=60)
    landscape = landscape_of(given)
    # A's price less the plant's mark-up there is 60, so B takes a leak from that price upwards.
    genes = np.append([80, 60 + (0.5 + 0.1) * leak_mw], np.log([0.5, 0.1]))
    assert landscape.trade(genes[None]).sales_mw[0, 0, 1] == pytest.approx(leak_mw, 1e-2)
    outcome = RestartOutcome(genes=[], profit=0, violation=0, history=[])
    result = traded_result(landscape, genes, [outcome])
    checks = {check.name: check.passed for check in ENGINE.check(landscape.given, result)}
    assert checks["no_plant_gains"]
    assert result.plants[0].output_mw == 40
    assert result.plants[0].sales_mw["B"] == (0 if leak_mw < 4e-7 else pytest.approx(leak_mw))


def test_a_sliver_sold_above_every_retail_price_does_not_fit():
    given = market([plant("G", "A", 100)], [], A=98)
    given["bounds"] = WIDE | {"supply_intercept": [99, 200], "supply_slope": [1e-4, 1]}
    given["bounds"]["demand_intercept"] = [100, 200]
    problem = landscape_of(given).problem
    violation = problem.judge(np.array([point_at(problem, p, 1) for p in (100, 100 + 1e-5)]))[1]
    assert (violation > 0).tolist() == [False, True]


@pytest.mark.parametrize(
    ("plants", "capacity_mw", "rule", "cause"),
    [
        ([plant("G", "A", 10, max_mw=7)], None, "clamp", r"supply_slope at bus '.' \(10\) by 3 MW"),
        ([plant("G", "A", 10, min_mw=2000, max_mw=2000)], 4, "clamp", "nearest dispatch misses"),
        ([plant("G", "A", 10)], 4, "clamp", "by 1 MW"),
        ([plant("G", "A", -5, -1)], None, "interior", "pushes plant 'G' past its max_mw"),
        ([plant("G", "A", 90, min_mw=1), plant("H", "A", 1)], None, "interior", "under its min_mw"),
    ],
)
def test_what_no_dispatch_can_give_is_refused_before_the_search(plants, capacity_mw, rule, cause):
    # The price is at most 50, at which each market must buy 5 MW or more.
    given = market(plants, [line("A", "B", capacity_mw)], A=100, B=100)
    given |= {"bounds": WIDE | {"supply_intercept": [0, 0]}, "capacity_rule": rule}
    with pytest.raises(InfeasibleError, match=cause):
        ENGINE.stages.plan(ENGINE.input_model.model_validate(given))


def test_the_proof_refuses_no_market_that_has_an_answer():
    refused = []
    for seed in range(30):
        given = planted_market(np.random.default_rng(seed), takers=0.3)[0]
        try:
            require_a_dispatch(ENGINE.input_model.model_validate(given))
        except InfeasibleError:
            refused.append(seed)
    assert refused == []


@pytest.mark.parametrize(
    ("capacity_mw", "prices", "bounds"),
    [
        (None, [90, 50], {"demand_intercept": [70, 1000], "supply_intercept": [0, 90]}),
        (19, [90, 90], {}),
    ],
    ids=["a starved market", "a line behind a full plant"],
)
def test_the_search_leaves_a_plateau_on_which_every_plant_is_full(capacity_mw, prices, bounds):
    lines = [line("C", "A", capacity_mw), line("A", "B")]
    given = market([plant("G", "C", 10, max_mw=20)], lines, A=110, B=110)
    problem = landscape_of(given | {"bounds": WIDE | bounds}).problem
    start = point_at(problem, prices, [0.2, 0.2])[None]
    assert problem.judge(start)[1] > 0
    assert problem.judge(enter(problem, start, finalists=1))[1] == 0


def figures(engine, reactance):
    """Prices, sales, flows and tariffs on a congested triangle."""
    lines = [
        line("A", "B", 25, tariff=2) | {"reactance": reactance},
        line("B", "C", tariff=3) | {"reactance": 0.1},
        line("A", "C", tariff=1) | {"reactance": 0.2},
    ]
    given = market([plant("G", "A", 10), plant("H", "C", 40)], lines, B=100, C=120)
    if engine is network_oligopoly.ENGINE:
        markets = [{"bus": bus, "intercept": 100, "slope": 1} for bus in "BC"]
        given = {"plants": given["plants"], "lines": lines, "markets": markets}
    result = solve(engine, given)
    return (
        [m.price for m in result.markets] + grids.sales_of(result).ravel().tolist(),
        [each.flow_mw for each in result.lines],
        [each.tariff for each in result.plants],
    )


@pytest.mark.parametrize("engine", [ENGINE, network_oligopoly.ENGINE], ids=lambda e: e.name)
def test_a_bus_tie_is_the_limit_of_a_tiny_reactance_of_either_sign(engine):
    tie = np.concatenate(figures(engine, 0))
    for reactance in (1e-6, -1e-6):
        assert np.concatenate(figures(engine, reactance)) == pytest.approx(tie, rel=1e-3, abs=1e-3)


@pytest.mark.parametrize("engine", [ENGINE, network_oligopoly.ENGINE], ids=lambda e: e.name)
@pytest.mark.parametrize("reactance", [0, -0.05])
def test_flows_over_a_tie_or_a_capacitor_obey_the_loop_law(engine, reactance):
    _, (a_b, b_c, a_c), tariffs = figures(engine, reactance)
    assert a_b == pytest.approx(25)
    assert reactance * a_b + 0.1 * b_c == pytest.approx(0.2 * a_c)
    # Of a MW from A to the reference bus B, this share goes round by C.
    around = reactance / (0.3 + reactance)
    assert tariffs[0] == pytest.approx(2 * abs(1 - around) + (3 + 1) * abs(around))
