import io
import random

import openpyxl

from engines.system.schema import System
from formats.files import Upload
from formats.system_workbook import read_system_workbook, write_system_workbook
from formats.unfinished import ITEM_MODELS, SystemFile
from tests.support.random_systems import NAMES, TIMELINES, RandomSystem


def without_empty_lists(system):
    return {name: value for name, value in system.items() if value != []}


def test_random_systems_read_back_to_the_last_bit():
    used = {kind: set() for kind in ITEM_MODELS}
    for seed in range(3 * len(TIMELINES)):
        system = RandomSystem(random.Random(seed)).document()
        timeline = TIMELINES[seed % len(TIMELINES)]
        SystemFile.model_validate({"system": system, **timeline})
        reading = read_system_workbook(Upload(write_system_workbook(system, timeline)))
        assert reading.value == without_empty_lists(system), seed
        assert reading.warnings == [], seed
        assert SystemFile(system={}, **reading.timeline) == SystemFile(system={}, **timeline), seed
        for kind, fields in used.items():
            fields.update(*system[kind])
    # A field that is added to a system must be added to the random ones too.
    assert used == {kind: set(model.model_fields) for kind, model in ITEM_MODELS.items()}
    assert set(System.model_fields) == {*ITEM_MODELS, "base_mva", "buses", "reserve_mw"}


def test_every_name_stays_text_in_rows_and_in_headers():
    loads = [{"name": name, "demand_mw": [at, 0.1 + 0.2]} for at, name in enumerate(NAMES)]
    content = write_system_workbook({"loads": loads, "buses": NAMES}, {})
    assert read_system_workbook(Upload(content)).value == {"loads": loads, "buses": NAMES}
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert {cell.data_type for cell in (*book["loads"]["A"], *book["loads.demand_mw"][1])} == {"s"}


def test_series_go_on_in_further_sheets(monkeypatch):
    monkeypatch.setattr("formats.system_workbook.writing.MOST_COLUMNS", 3)
    ends = {"from_bus": "A", "to_bus": "B", "capacity_mw": 1}
    links = [{"name": f"L{n}", **ends, "reverse_capacity_mw": [n, 1]} for n in range(5)]
    content = write_system_workbook({"links": links}, {})
    assert "links.reverse_capacity_mw (3)" in openpyxl.load_workbook(io.BytesIO(content))
    assert read_system_workbook(Upload(content)).value == {"links": links}
