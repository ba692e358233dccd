import copy

import pytest

from engines.catalog import ENGINES
from formats.files import FileOptions, Upload
from formats.reader import Source
from tests.support.files import FLEET, load
from workers.rerun.stale import series_in, without_stale

TIMES = {"start": "2025-06-01T00:00:00", "period_hours": 0.5}
SOLAR = {"name": "Solar", "capacity_mw": [5.0, 6.0], "price": 0}
WIND = {"name": "Wind", "capacity_mw": [7.0, 8.0], "price": 0}
GAS = {"name": "Gas", "capacity_mw": 100, "price": 50}
SUN = load(1, 2).replace(b"Load (MW)", b"Solar")


def remaining(given, field, content, recurring=True, **options):
    sources = {field: Source(Upload(content, FileOptions(**options)), "/file")}
    before = copy.deepcopy(given)
    left = without_stale(ENGINES["pool"].input_model, given, sources, recurring=recurring)
    assert given == before
    return left


def test_a_file_with_no_stamps_leaves_the_times():
    assert remaining(TIMES | {"demand_mw": [1.0]}, "demand_mw", b"MW\n1\n2") == TIMES


@pytest.mark.parametrize(("recurring", "left"), [(True, {"period_hours": 0.5}), (False, TIMES)])
def test_a_series_that_remains_holds_on_to_its_periods(recurring, left):
    given = TIMES | {"demand_mw": [1.0, 2.0], "generators": [SOLAR]}
    assert remaining(given, "demand_mw", load(3, 4), recurring) == left | {"generators": [SOLAR]}


@pytest.mark.parametrize("field", ["generators/*/capacity_mw", "generators/Solar/capacity_mw"])
def test_only_the_items_that_a_file_names_give_up_their_series(field):
    left = remaining({"generators": [SOLAR, WIND, GAS]}, field, SUN)
    assert left == {"generators": [{"name": "Solar", "price": 0}, WIND, GAS]}


def test_a_table_that_merges_needs_the_list_and_one_that_replaces_does_not():
    given = {"generators": [GAS]}
    assert remaining(given, "generators", FLEET, merge=True) == given
    assert remaining(given, "generators", FLEET) == {}


def test_not_every_list_of_numbers_is_a_series():
    given = {"span": [1, 2], "bounds": {"demand_slope": [0, 1]}, "generators": [GAS, SOLAR]}
    assert list(series_in(given)) == [(("generators", 1, "capacity_mw"), [5, 6])]
