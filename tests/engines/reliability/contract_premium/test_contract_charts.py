"""The charts of a contract study say what its result does."""

import pytest

from engines.reliability.contract_premium import ENGINE
from tests.support.contracts import consumer, generator, random_study, study
from tests.support.examples import solved_example


def solved(given):
    given = ENGINE.input_model.model_validate(given)
    return given, ENGINE.solve(given)


def test_the_charts_agree_with_the_result():
    given, result = solved_example("contract_premium", "four_buses")
    premiums, buyers, sellers, totals, shed, *_, premium, eens = ENGINE.charts(given, result)
    rates = [each.premium_per_mw for each in result.consumers]
    assert premiums.groups[0].values == [rate.mean for rate in rates]
    assert premiums.groups[0].margin == pytest.approx(
        [1.96 * rate.standard_error for rate in rates], rel=1e-4
    )
    insured, bare = result.with_contract, result.without_contract
    saving = bare.total_cost.mean - insured.total_cost.mean
    assert sum(buyers.groups[0].values) == pytest.approx(saving)
    gain = insured.generator_revenue.mean - bare.generator_revenue.mean
    assert sum(sellers.groups[0].values) == pytest.approx(gain)
    error = result.generators[0].revenue_change.standard_error
    assert sellers.groups[0].margin[0] == pytest.approx(1.96 * error, rel=1e-4)
    for world, total, each in zip((insured, bare), totals.groups, shed.groups, strict=True):
        assert total.values == [world.eens_mwh.mean, world.contracted_eens_mwh.mean]
        assert sum(each.values) == pytest.approx(world.eens_mwh.mean)
    assert premium.curves[0].y[-1] == pytest.approx(result.premium_total.mean)
    assert eens.curves[0].y[-1] == pytest.approx(insured.eens_mwh.mean)


def test_availability_gains_are_sorted_and_start_from_the_circuits_as_given():
    given, result = solved(random_study(1) | {"availability_gains": [1, 0.5, 0.5]})
    found = {chart.title: chart for chart in ENGINE.charts(given, result)}
    insured, _ = found["The operator's revenue with more reliable circuits"].curves
    whole, half, _ = result.availability_gains
    # The captions say that the contract does not change how much is shed.
    for each in (result, half, whole):
        assert each.with_contract.eens_mwh.mean == pytest.approx(
            each.without_contract.eens_mwh.mean
        )
    assert insured.x == [0, 50, 100]
    assert insured.y == [s.with_contract.operator_revenue.mean for s in (result, half, whole)]


def test_a_certain_study_has_no_intervals_and_nothing_to_converge():
    found = ENGINE.charts(*solved(study([generator("G", 200, 80)], [consumer("L", 100)])))
    assert [chart.groups[0].margin for chart in found] == [None] * 3
