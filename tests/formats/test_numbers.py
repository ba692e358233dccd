import pytest

from formats.numbers import parse_number, shifted


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        ("1,234", 1234, 1.234),
        ("0,234", None, 0.234),
        ("1.234.567,5", None, 1234567.5),
        ("12,34,567", 1234567, None),
        ("1’234.5", 1234.5, None),
        ("1 234,5 €", None, 1234.5),
        ("($1,200.00)", -1200, None),
        ("−1.5E+3", -1500, None),
        ("46.91 %", 0.4691, None),
        ("７２０．５", 720.5, None),
        ("12 34", None, None),
        ("1_000", None, None),
        ("inf", None, None),
        ("27.10.2024", None, None),
    ],
)
def test_a_number_under_each_mark(text, point, comma):
    assert (parse_number(text, "."), parse_number(text, ",")) == (point, comma)


def test_a_change_of_unit_adds_no_rounding():
    assert shifted(1.005, 3) == 1005 != 1.005 * 1000
