"""Markets whose answers a reader can work out."""

import pytest

from engines.base.errors import InfeasibleError
from engines.reliability.contract_premium import ENGINE
from tests.support.cases import solve
from tests.support.contracts import consumer, generator, line, study


def prices(result):
    return {row.bus: row.price and row.price.mean for row in result.patterns[0].mean_prices}


def warnings(result):
    return {warning.code for warning in result.warnings}


def test_with_no_risk_the_premium_is_the_price_above_the_strike():
    result = solve(ENGINE, study([generator("G", 200, 80)], [consumer("L", 100)], scenarios=1))
    (buyer,) = result.consumers
    assert buyer.premium_per_mw.mean == pytest.approx(10 * (80 - 60))
    assert buyer.premium_per_mw.standard_error == 0
    assert result.supply_premium_total == pytest.approx(75 * 200)
    for world in (buyer.with_contract, buyer.without_contract):
        assert world.total_cost.mean == pytest.approx(10 * 100 * 80)
        assert world.value_at_risk.mean == world.expected_shortfall.mean == pytest.approx(100 * 80)
    assert result.generators[0].with_contract.value_at_risk.mean == pytest.approx(-100 * 80)


def test_a_forecast_replaces_the_pilot():
    forecast = [{"price": 100, "hours": 2}, {"price": 10, "hours": 8}]
    patterns = [{"name": "day", "hours": 10, "price_forecast": forecast}]
    result = solve(
        ENGINE, study([generator("G", 200, 80)], [consumer("L", 100)], patterns=patterns)
    )
    assert result.consumers[0].premium_per_mw.mean == pytest.approx(2 * 40)


def test_other_load_goes_first_and_then_the_lowest_compensation():
    consumers = [consumer("dear", 40, 300, "B"), consumer("cheap", 40, 100, "B")]
    lines = [line("A", "B", availability=0), line("B", "C")]
    generators = [generator("far", 200, 20, "A"), generator("near", 45, 50, "C")]
    result = solve(ENGINE, study(generators, consumers, lines=lines, spot_compensation=5))
    dear, cheap = (buyer.with_contract for buyer in result.consumers)
    assert (dear.eens_mwh.mean, cheap.eens_mwh.mean) == pytest.approx((100, 250))
    assert (dear.contracted_eens_mwh.mean, cheap.contracted_eens_mwh.mean) == pytest.approx(
        (0, 150)
    )
    assert cheap.compensation.mean == pytest.approx(150 * 100 + 100 * 5)
    far, near = (seller.without_contract.revenue.mean for seller in result.generators)
    assert (far, near) == pytest.approx((10 * 80 * 20, 10 * 45 * 2 * 20))


@pytest.mark.parametrize(
    ("load_mw", "price"), [(100, 20), (100.00005, 20), (100.001, 50), (200, 50), (201, 10_000)]
)
def test_at_the_edge_of_a_block_the_price_is_that_of_a_little_less_load(load_mw, price):
    generators = [generator("cheap", 100, 20), generator("dear", 100, 50)]
    given = study(generators, [consumer("L", load_mw, contract_share=0.5)])
    assert prices(solve(ENGINE, given)) == {"system": price}


def test_buses_with_no_load_take_the_lowest_price_that_holds():
    generators = [generator("far", 50, 20, "A"), generator("near", 200, 50, "C")]
    lines = [line("A", "B", 50), line("B", "C", 50), line("C", "D", 1)]
    generators.append(generator("spur", 9, 10, "D"))
    result = solve(ENGINE, study(generators, [consumer("L", 100, bus="C")], lines=lines))
    assert prices(result) == pytest.approx({"A": 20, "B": 20, "C": 50, "D": 10})


def test_tied_premium_bids_share_pro_rata_as_far_as_the_network_allows():
    generators = [generator(*row) for row in [("a", 100, 80, 1), ("b", 300, 80, 1)]]
    generators.append(generator("remote", 400, 80, 2))
    given = study(generators, [consumer("L", 120, bus=1)], lines=[line(1, 2, 10)])
    won = [seller.won_mw[0] for seller in solve(ENGINE, given).generators]
    assert won == pytest.approx([20, 60, 10], abs=1e-5)


def test_tied_generators_and_consumers_fare_alike():
    generators = [generator(name, 100, 20) for name in "ab"] + [generator("out", 50, 1, None, 1)]
    consumers = [consumer(name, 110, contract_share=0.1) for name in "xy"]
    result = solve(ENGINE, study(generators, consumers, scenarios=4000))
    for buyer in result.consumers:
        assert buyer.without_contract.eens_mwh.mean == pytest.approx(100, rel=0.06)
    first, second, _ = (seller.without_contract.revenue.mean for seller in result.generators)
    assert first == pytest.approx(second, rel=0.03)


def test_islands_with_no_load_or_no_generation():
    lines = [line("A", "B"), line("C", "D"), line("E", "F")]
    generators = [generator("G", 200, 30, "A"), generator("idle", 50, 5, "C")]
    consumers = [consumer("L", 100, bus="B"), consumer("dark", 7, bus="E", contract_share=0)]
    result = solve(ENGINE, study(generators, consumers, lines=lines))
    assert prices(result) == {"A": 30, "B": 30, "C": None, "D": None, "E": 1e4, "F": 1e4}
    assert result.with_contract.eens_mwh.mean == pytest.approx(70)
    assert warnings(result) == {"no_price"}


@pytest.mark.parametrize("load_mw", [0, 1e-14])
def test_no_load_has_no_price_and_no_premium(load_mw):
    result = solve(ENGINE, study([generator("G", 200, 80)], [consumer("L", load_mw)]))
    assert result.consumers[0].premium_per_mw.mean == 0
    assert prices(result) == {"system": None}
    assert warnings(result) == {"no_price", "no_contracted_load"}


def test_an_auction_that_falls_short_names_the_pattern_and_the_missing_mw():
    given = study([generator("G", 200, 80, 1)], [consumer("L", 100, bus=2)], lines=[line(1, 2, 60)])
    with pytest.raises(InfeasibleError, match="'day' is 15 MW short"):
        solve(ENGINE, given)


@pytest.mark.parametrize(("cap", "warned"), [(1e6, False), (1e15, True)])
def test_a_price_that_dwarfs_the_bids_is_warned_of(cap, warned):
    plant = [generator("G", 90, 30)]
    short, ample = ([consumer("L", mw, contract_share=0.1)] for mw in (100, 80))
    assert ("bids_blurred" in warnings(solve(ENGINE, study(plant, short, price_cap=cap)))) == warned
    assert not warnings(solve(ENGINE, study(plant, ample, price_cap=cap)))


def looped(shift_degrees):
    lines = [
        line(1, 2, 10, name="weak"),
        line(1, 2, name="shifter", shift_degrees=shift_degrees),
        line(1, 2, name="strong", reactance=0.001, availability=0),
    ]
    return study([generator("G", 200, 30, 2)], [consumer("L", 100, bus=1)], lines=lines)


def test_a_shifter_that_overloads_the_damaged_network_is_set_to_neutral():
    result = solve(ENGINE, looped(-10))
    assert "phase_shifters_neutral" in warnings(result)
    assert result.with_contract.eens_mwh.mean == pytest.approx(10 * (100 - 20))


def test_a_shifter_that_overloads_the_intact_network_is_infeasible():
    with pytest.raises(InfeasibleError, match="overload line 'weak'"):
        solve(ENGINE, looped(-90))


def radial(**more):
    lines = [line(1, 2, availability=0.8)]
    given = study([generator("G", 200, 30, 1)], [consumer("L", 100, bus=2)], lines=lines)
    return given | {"scenarios": 500} | more


def test_gains_in_availability_hold_the_premiums_and_change_nothing_else():
    result = solve(ENGINE, radial(availability_gains=[0, 0.5, 1]))
    none, half, perfect = (gain.with_contract for gain in result.availability_gains)
    assert none.operator_revenue == result.with_contract.operator_revenue
    assert half.eens_mwh.mean == pytest.approx(100, abs=4 * half.eens_mwh.standard_error)
    assert perfect.eens_mwh.mean == 0
    assert perfect.operator_revenue.mean == pytest.approx(result.premium_total.mean)
    assert result.consumers == solve(ENGINE, radial()).consumers


def test_sampling_stops_at_the_target_or_warns():
    given = study([generator("G", 200, 30, None, 0.2)], [consumer("L", 100)], scenarios=10**7)
    result = solve(ENGINE, given | {"target_relative_error": 0.01})
    premium = result.consumers[0].premium_per_mw
    assert 0.008 < premium.standard_error / premium.mean <= 0.01
    assert result.convergence[-1].scenarios == result.scenarios
    assert result.convergence[-1].premium_total.mean == pytest.approx(result.premium_total.mean)
    capped = solve(ENGINE, given | {"target_relative_error": 0.001, "scenarios": 1500})
    assert [point.scenarios for point in capped.convergence] == [100, 200, 500, 1000, 1500]
    assert warnings(capped) == {"target_not_reached"}


def test_intervals_of_derived_figures_cover_the_exact_answer():
    # The penalty is bid back, which leaves the compensation: 10 h × 0.2 × 75 MW × 200.
    given = study([generator("G", 200, 30, None, 0.2)], [consumer("L", 100)], scenarios=400)
    exact_cost = 30_000 + 10 * 0.8 * 100 * 30 + 10 * 0.2 * 30 * 75
    covered = 0
    for seed in range(100):
        low, high = solve(ENGINE, given | {"seed": seed}).with_contract.total_cost.ci95
        covered += low <= exact_cost <= high
    assert 90 <= covered <= 99


@pytest.mark.parametrize(("reactance", "import_mw"), [(0, 60), (-0.05, 45)])
def test_a_bus_tie_or_a_series_capacitor_draws_flow_to_its_path(reactance, import_mw):
    # The path through bus 3 has 0.1 or 0.05 beside the direct 0.1, and carries at most 30 MW.
    lines = [line(1, 2), line(1, 3, 30), line(3, 2, reactance=reactance, availability=0.999)]
    generators = [generator("far", 200, 20, 1), generator("near", 200, 50, 2)]
    result = solve(ENGINE, study(generators, [consumer("L", 100, bus=2)], lines=lines))
    assert result.generators[0].without_contract.energy_mwh.mean == pytest.approx(10 * import_mw)
