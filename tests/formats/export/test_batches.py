from datetime import UTC, datetime, timedelta

import pytest

from formats.export import batches as module
from formats.export.batches import ColumnTexts, batches

NOON = datetime(2026, 1, 1, 12, tzinfo=UTC)


@pytest.mark.parametrize("rows", [0, 2, 4, 5])
def test_every_row_is_in_one_batch(monkeypatch, rows):
    monkeypatch.setattr(module, "_BATCH_CELLS", 4)
    given = [(row, -row) for row in range(rows)]
    assert [row for columns in batches(given, 2) for row in zip(*columns, strict=True)] == given


def test_a_ragged_row_cannot_shift_the_cells_after_it():
    with pytest.raises(ValueError, match="1 cells, in a table of 2 columns"):
        list(batches([[1], [2, 3, 4]], 2))


def test_equal_cells_keep_their_own_text():
    texts = ColumnTexts(repr, 1)
    for cells in ([0, 1], [0.0, -0.0, 5e-324], [1, 0], [1, True, 1.0, "1", None], [True], ["1"]):
        assert texts(cells) == list(map(repr, cells))


def test_a_new_cell_is_not_taken_for_one_that_has_gone():
    texts = ColumnTexts(str, 1)
    for day in range(50):
        assert texts([NOON + timedelta(day)]) == [str(NOON + timedelta(day))]


@pytest.mark.parametrize(("remembered", "calls"), [(2, 2), (1, 4)])
def test_times_are_remembered_up_to_a_bound(monkeypatch, remembered, calls):
    monkeypatch.setattr(module, "_REMEMBERED_CELLS", remembered)
    asked = []
    texts = ColumnTexts(lambda cell: asked.append(cell) or "", 1)
    times = [NOON, NOON + timedelta(1)] * 3
    texts(times)
    texts(times)
    assert len(asked) == calls
