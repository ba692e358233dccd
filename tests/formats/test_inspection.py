import pytest

from engines.base.pointers import InvalidInputError
from formats.files import FileOptions, Upload
from formats.inspection import inspect
from formats.reader import Source
from tests.support.files import workbook_of

FLEET = [["name", "max_mw", "cost"], ["Coal", 100, 20]]


def inspected(content, **options):
    content = content.encode() if isinstance(content, str) else content
    found = inspect(Source(Upload(content, FileOptions(**options)), ""))
    return found["kind"], found["rows"]


@pytest.mark.parametrize(
    ("content", "kind", "rows"),
    [
        ("name,bus\nTown,101\nPort,102", "table", 2),
        ("name,demand_mw\nTown,1\nPort,2", "table", 2),
        ("name,power_mw,energy_mwh\nBattery,1,2", "table", 1),
        ("name,bus,max_mw,cost,Efficiency\nCoal,A,100,20,45", "table", 1),
        ("Unit,Load\nMW,1\nMW,2", "series", 2),
        ("Time,Station,Demand\n2026-01-05,A,1\n2026-01-06,B,2", "series", 2),
        ("time,Town,101\n2026-01-05,1,2\n2026-01-06,3,4", "series", 2),
        ("Town,101\n1,2\n3,4\n5,6", "series", 3),
        ('{"loads": [{"name": "Town"}], "buses": ["A", "B"]}', "system", 2),
        (workbook_of(generators=FLEET), "table", 1),
        (workbook_of(generators=FLEET, loads=[["name"], ["Town"]]), "system", 1),
    ],
    ids=range(11),
)
def test_kinds(content, kind, rows):
    assert inspected(content) == (kind, rows)


def test_a_table_to_merge_needs_only_values_that_fit():
    assert inspected("name,start_cost,initial.hours\nCoal,5,1", merge=True) == ("table", 1)
    with pytest.raises(InvalidInputError, match="row 2, column 'start_cost': Give at least 0"):
        inspected("name,start_cost\nCoal,-5", merge=True)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Nmae,Capcity,Prize\nCoal,100,20\nGas,50,30", "several columns"),
        ("bus,demand_mw\n1,100\n2,50", "several columns"),
        ("name,capacity,price,fuel\nCoal,-1,20,Lignite", "row 2, column 'capacity'"),
        ("Town,Port\n1,2\n3,x\n5,6", "row 3, column 'Port'.*option `column`"),
        (workbook_of(generators=FLEET, buses=[["name"], ["A"], ["A"]]), "sheet 'buses', row 3"),
    ],
    ids=range(5),
)
def test_refusals(content, words):
    with pytest.raises(InvalidInputError, match=words):
        inspected(content)
