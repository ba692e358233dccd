from engines.catalog import ENGINES
from formats.report.settings import Settings
from tests.support.pool import fleet

GIVEN = {"generators": fleet((9, 1), (9, 2)), "demand_mw": list(range(8)), "voll": 2500.5}


def test_what_was_chosen_stands_apart_from_the_defaults_even_in_a_stored_input():
    stored = ENGINES["pool"].read_input(GIVEN | {"tie_break": "listed_order"}).model_dump_json()
    settings = Settings.of(ENGINES["pool"].read_input(stored), "EUR")
    assert settings.size == "8 periods, 2 generators"
    assert {each.label: each.value for each in settings.chosen} == {
        "Demand": "0 to 7 MW, in 8 values",
        "Tie break": "listed order",
        "Value of lost load": "2,500.5 EUR/MWh",
    }
    assert {each.label: each.value for each in settings.defaults}["Length of a period"] == "1 h"


def test_what_a_study_varies_is_no_setting():
    settings = Settings.of(ENGINES["pool"].read_input(GIVEN), None, [("voll",), ("demand_mw", 0)])
    assert settings.chosen == []
