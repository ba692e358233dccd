"""An offer above `voll` loses to shedding, which a caller in another currency must be told."""

import pytest

from tests.support.nodal import clear, codes, generator, line

CHEAP = generator("cheap", "A", 60, 20)
BLOCKS = [{"mw": 10, "price": 30}, {"mw": 90, "price": 15_000}]


@pytest.mark.parametrize("detail", ["full", "summary"])
@pytest.mark.parametrize(
    "offer",
    [
        generator("dear", "B", 100, 15_000),
        generator("dear", "B", None, blocks=BLOCKS),
        generator("dear", "B", 100, 0, cost_slope=1000),
        generator("dear", "B", 0, 15_000, min_mw=-10),
    ],
)
def test_load_shed_beside_a_dear_offer_names_voll_and_the_generator(offer, detail):
    result = clear([line("A", "B")], [CHEAP, offer], {"B": [40, 100]}, detail=detail)
    [message] = [w.message for w in result.warnings if w.code == "offer_above_voll"]
    assert "voll (10,000)" in message
    assert "'dear'" in message
    assert "'cheap'" not in message


@pytest.mark.parametrize(
    ("lines", "offer", "more", "sheds"),
    [
        ([line("A", "B")], generator("dear", "B", 100, 15_000), {"voll": 20_000}, False),
        ([line("A", "B")], generator("dear", "B", 100, 15_000), {"load_scale": 0.5}, False),
        ([line("A", "B", 50)], generator("dear", "A", 100, 15_000), {}, True),
        ([line("A", "B"), line("C", "D")], generator("dear", "C", 100, 15_000), {}, True),
        ([line("A", "B")], generator("dear", "B", 10, 15_000, min_mw=10), {}, True),
    ],
)
def test_a_dear_offer_that_changes_nothing_is_not_warned_of(lines, offer, more, sheds):
    found = codes(clear(lines, [CHEAP, offer], {"B": 100}, **more))
    assert "offer_above_voll" not in found
    assert ("load_shed" in found) == sheds
