import copy

import pytest

from engines.base.pointers import InvalidInputError
from engines.catalog import ENGINES
from formats.files import FileOptions, Upload
from formats.reader import Source, fill
from formats.targets import fillable_paths
from tests.support.files import FLEET, load


def filled(engine, given, files, **options):
    sources = {
        name: Source(Upload(content, FileOptions(**options)), f"/{name}")
        for name, content in files.items()
    }
    return fill(ENGINES[engine].input_model, given, sources)


def test_stamps_fill_the_timeline_in_the_inputs_zone():
    document = filled("pool", {"timezone": "Asia/Tokyo"}, {"demand_mw": load(1, 2, 3)}).document
    assert document == {
        "demand_mw": [1, 2, 3],
        "period_hours": 0.5,
        "start": "2026-01-05T00:00:00+09:00",
        "timezone": "Asia/Tokyo",
    }


@pytest.mark.parametrize("field", ["generators/Gas/capacity_mw", "generators.#1.capacity_mw"])
def test_a_series_fills_an_item_of_a_list_from_another_file(field):
    done = filled("pool", {}, {field: load(7, 8), "generators": FLEET})
    assert [g["capacity_mw"] for g in done.document["generators"]] == [100, [7, 8]]
    assert [warning.code for warning in done.warnings] == ["field_replaced"]


def test_the_given_input_is_left_as_it_was():
    given = {"generators": [{"name": "St. Mary's", "price": 1}]}
    before = copy.deepcopy(given)
    done = filled("pool", given, {"generators/St. Mary's/capacity_mw": load(7, 8)})
    assert (done.document["generators"][0]["capacity_mw"], given) == ([7, 8], before)


def test_a_list_of_the_system_goes_by_its_own_name():
    done = filled("nodal", {}, {"loads": b"name,bus,demand_mw\nTown,A,5\n"})
    assert done.document == {"system": {"loads": [{"name": "Town", "bus": "A", "demand_mw": 5}]}}


@pytest.mark.parametrize(
    ("given", "files", "advice"),
    [
        ({"period_hours": 1}, {"demand_mw": load(1, 2)}, "period_hours 0.5"),
        (
            {},
            {
                "demand_mw": load(1, 2),
                "generators": FLEET,
                "generators/Gas/capacity_mw": load(1, 2, day="2026-01-06"),
            },
            "same periods",
        ),
        ({}, {"demand": load(1, 2)}, "Did you mean 'demand_mw'?"),
        ({}, {"voll": load(1, 2)}, "It can fill: generators, demand_mw"),
        ({}, {"generators": FLEET, "generators/Gaz/price": load(1, 2)}, "Did you mean 'Gas'?"),
        ({}, {"demand_mw": load(1, 2), "/demand_mw": load(1, 2)}, "Another file"),
    ],
)
def test_files_that_do_not_fit_the_input_are_refused(given, files, advice):
    with pytest.raises(InvalidInputError) as caught:
        filled("pool", given, files)
    assert advice in str(caught.value)


def test_only_lists_and_series_are_offered_for_files():
    assert set(fillable_paths(ENGINES["bilateral"].input_model)) == {"firms", "retailers"}
    assert "system/loads" in fillable_paths(ENGINES["nodal"].input_model)
