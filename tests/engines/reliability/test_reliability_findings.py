import pytest

from engines.base.results import Notice
from engines.reliability import adequacy, contract_premium, premium_bids
from tests.support.cases import told
from tests.support.contracts import consumer, generator, study
from tests.support.examples import solved_example

UNITS = [{"name": "G", "capacity_mw": 100, "forced_outage_rate": 0.1}]


def test_exact_adequacy():
    assert told(adequacy.ENGINE, {"units": UNITS, "demand_mw": [50, 150]}) == [
        "Over 2 hours, load is expected to be lost for 1.1 hours, leaving 65 MWh unserved.",
        "The chance of a loss peaks at 100% in period 2.",
        "These figures are exact: nothing was sampled.",
    ]


def test_no_loss_in_a_sample_is_not_told_as_no_risk():
    rare = [UNITS[0] | {"forced_outage_rate": 1e-9, "mean_repair_hours": 5}]
    given = {"units": rare, "demand_mw": [50], "chronological": True, "scenarios": 100, "seed": 1}
    assert "does not make the risk zero" in told(adequacy.ENGINE, given)[1]


def test_a_capacity_credit_comes_with_its_interval():
    given, result = solved_example("adequacy", "winter_weeks")
    elcc = result.capacity_credit[0].elcc_mw
    words = f"(ELCC) is {elcc.mean:.4g} MW for Battery (95% interval {elcc.ci95[0]:.4g} to "
    assert words in adequacy.ENGINE.findings(given, result, None)[0]


@pytest.mark.parametrize(
    ("doubted", "is_told"),
    [("`lole_days` on 13", False), ("`lole_days` on 13, `eens_mwh` on 9", True), ("all", True)],
)
def test_a_thin_sample_is_told_only_of_the_figures_that_it_touches(doubted, is_told):
    given, result = solved_example("adequacy", "ieej_west_10")
    warning = Notice(code="few_loss_events", message=f"{doubted}. Draw more `scenarios`.")
    found = adequacy.ENGINE.findings(given, result.model_copy(update={"warnings": [warning]}), None)
    assert ("draw more" in found[-1]) == is_told


def test_a_contract_leads_with_the_premium_per_mw_and_the_saving():
    """Three quarters of the load is contracted. Each MW is spared 80 − 60 for ten hours."""
    given = study([generator("Gas", 500, 80)], [consumer("Town", 50)])
    assert told(contract_premium.ENGINE, given) == [
        "The operator breaks even over 10 hours at an average premium of 200 EUR/MW, and collects "
        "7,500 EUR in all.",
        "The contract leaves consumers' total cost as it was.",
        "The premium is the same in every scenario drawn.",
    ]


def test_a_saving_is_the_cost_without_the_contract_less_the_cost_with_it():
    _, result = solved_example("contract_premium", "four_buses")
    figures = {figure.name: figure.value for figure in contract_premium.ENGINE.headline(result)}
    saved = result.without_contract.total_cost.mean - result.with_contract.total_cost.mean
    assert figures["saving"] == pytest.approx(saved)


def test_the_two_parts_of_a_premium_bid():
    """Nine tenths of 40 × 10 are given up, and a tenth of 100 hours is penalised at 100."""
    given = {"units": [{"capacity_mw": 100, "forced_outage_rate": 0.1}], "hours": 100}
    given |= {"strike_price": 60, "penalty": 100, "price_forecast": [{"price": 100, "hours": 10}]}
    assert told(premium_bids.ENGINE, given)[-1] == (
        "The contract costs it 360 EUR/MW in spot income given up and 1,000 EUR/MW in expected "
        "penalties, with 10% of the offer expected to be unavailable."
    )
