import pytest

from formats.headers import split_header


@pytest.mark.parametrize(
    ("text", "name", "unit"),
    [
        ("CapacityMW", "capacity", "mw"),
        ("Kapazität in GW", "kapazitat", "gw"),
        ("Capacity (net) [kW]", "capacity", "kw"),
        ("capacity_price_per_mw_month", "capacity price", "¤/mw/month"),
        ("Price per kWh (EUR)", "price", "¤/kwh"),
        ("Price (p/kWh)", "price", "¢/kwh"),
        ("Efficiency, per cent", "efficiency", "%"),
        ("TOTALDEMAND", "totaldemand", None),
    ],
)
def test_name_and_unit(text, name, unit):
    header = split_header(text)
    assert (header.name, header.unit) == (name, unit)
