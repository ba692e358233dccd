"""Every check can fail."""

import pytest

from engines.network.nodal import ENGINE

GIVEN = ENGINE.input_model.model_validate(ENGINE.examples["secure_corridor"].input)
TAMPERING = {
    "bus_balance": ("generators", 0, "dispatch_mw", 1),
    "power_flow": ("lines", 1, "flow_mw", 1),
    "output_limits": ("buses", 0, "unserved_mw", 1),
    "line_limits": ("lines", 3, "flow_mw", 30),
    "optimal_dispatch": ("buses", 0, "price", 0.01),
    "shadow_prices": ("lines", 3, "shadow_price", 0.01),
    "price_differences": ("buses", 3, "price", 0.01),
    "energy_price": ("buses", 2, "energy_price", 0.01),
    "security": ("lines", 0, "flow_mw", 1),
    "price_parts": ("buses", 2, "congestion_price", 0.01),
    "totals": ("generators", 0, "cost", 1),
    "money_balance": ("generators", 0, "profit", 1),
}


def failed(given, result):
    return {check.name for check in ENGINE.check(given, result) if not check.passed}


def test_every_check_is_tampered_with():
    assert {check.name for check in ENGINE.solve(GIVEN).checks} == set(TAMPERING)


@pytest.mark.parametrize("name", TAMPERING)
def test_a_tampered_result_fails(name):
    kind, index, field, change = TAMPERING[name]
    result = ENGINE.solve(GIVEN)
    item = getattr(result, kind)[index]
    if isinstance(figure := getattr(item, field), list):
        figure[1] += change
    else:
        setattr(item, field, figure + change)
    assert name in failed(GIVEN, result)


def test_a_feasible_dispatch_that_is_not_the_cheapest_fails():
    dear_hydro = GIVEN.model_dump()
    dear_hydro["system"]["generators"][0]["cost"] = 90
    result = ENGINE.solve(ENGINE.input_model.model_validate(dear_hydro))
    assert failed(GIVEN, result) == {"optimal_dispatch", "totals"}


def test_a_price_withheld_where_there_is_load_fails():
    result = ENGINE.solve(GIVEN)
    for bus in result.buses:
        bus.price[0] = bus.energy_price[0] = bus.congestion_price[0] = None
    assert "optimal_dispatch" in failed(GIVEN, result)
