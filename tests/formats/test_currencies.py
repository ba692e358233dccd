import io

import openpyxl
import pytest

from engines.catalog import ENGINES
from tests.support.requests import WAIT, large_pool, post, quick_pool
from tests.support.spreadsheets import xlsx
from workers.forms import RunForm


def gathered(fleet_unit, price_unit=None, currency=None):
    files = {"generators": f"Name,Capacity (MW),Price ({fleet_unit})\nGas,100,50\n".encode()}
    if price_unit:
        files["generators/Gas/price"] = f"Price ({price_unit})\n60\n70\n".encode()
    request = {"engine": "pool", "currency": currency, "input": {"demand_mw": [80, 90]}}
    return RunForm(request, files).gathered()


@pytest.mark.parametrize(
    ("units", "currency", "is_mixed"),
    [
        (["EUR/MWh"], "EUR", False),
        (["€/MWh", "EUR/MWh"], "EUR", False),
        (["RM/MWh"], "MYR", False),
        (["THB/MWh"], "THB", False),
        (["$/MWh"], "$", False),
        (["$/MWh", "AUD/MWh"], "AUD", False),
        (["$/MWh", None, "CAD"], "CAD", False),
        (["per MWh", "£/MWh"], "GBP", False),
        (["per MWh"], None, False),
        (["EUR/MWh", "GBP/MWh"], None, True),
        (["AUD/MWh", "USD/MWh"], None, True),
        (["EUR/MWh", None, "USD"], "USD", True),
    ],
)
def test_headers_supply_it_and_a_disagreement_is_warned_of(units, currency, is_mixed):
    found = gathered(*units)
    assert found.currency == currency
    assert ("mixed_currencies" in [each.code for each in found.warnings]) == is_mixed


def test_a_system_workbook_supplies_it():
    sheets = {
        "generators": [["Name", "Capacity (MW)", "Cost (SEK/MWh)"], ["Gas", 100, 500]],
        "loads": [["Name", "Demand (MW)"], ["City", 80]],
    }
    assert (
        RunForm({"engine": "nodal", "input": {}}, {"system": xlsx(sheets)}).gathered().currency
        == "SEK"
    )


@pytest.mark.parametrize("request_", [quick_pool(), large_pool(10, 500)], ids=["small", "large"])
def test_it_stands_in_every_unit_and_stays_text(client, request_):
    run = post(client, request_ | {"currency": "=1+1"}, WAIT).json()
    summary, tables = (client.get(run["links"][part]) for part in ("summary", "tables"))
    written = client.get(f"{run['links']['tables']}/summary.csv")
    for answer in (summary, tables, written):
        assert "=1+1/MWh" in answer.text
        assert "money" not in answer.text.replace("money_balance", "")
    assert ",'=1+1" in written.text
    book = openpyxl.load_workbook(
        io.BytesIO(client.get(run["links"]["workbook"]).content), read_only=True
    )
    cells = [cell for sheet in book for row in sheet.iter_rows(max_row=12) for cell in row]
    assert "total revenue (=1+1)" in [cell.value for cell in cells]
    assert "f" not in {cell.data_type for cell in cells}


def test_every_example_that_counts_money_names_it():
    examples = [
        (e.name, each) for e in ENGINES.values() for each in (e.all_examples | e.studies).values()
    ]
    assert {name for name, example in examples if not example.currency} == {"adequacy"}


def test_the_example_workbook_and_an_example_request_state_it(client):
    workbook = client.get("/v1/systems/lakeland.xlsx").content
    request = client.get("/v1/engines/nodal/examples/lakeland").content.replace(b'"EUR"', b'"kEUR"')
    forms = (RunForm({"engine": "nodal", "input": {}}, {"system": f}) for f in (workbook, request))
    assert [form.gathered().currency for form in forms] == ["EUR", "kEUR"]
