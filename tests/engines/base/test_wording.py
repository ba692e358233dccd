import pytest

from engines.base.wording import Wording, highest, listed, percent, rounded


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (21_511_904, "21.5 million"),
        (999_999.7, "1 million"),
        (-2_656_000_000, "-2.66 billion"),
        (12_347, "12,350"),
        (45.674, "45.67"),
        (100, "100"),
        (0.012345, "0.0123"),
        (-1e-12, "0"),
        (3e20, "3e+20"),
    ],
)
def test_rounding(number, text):
    assert rounded(number) == text


def test_nearly_all_is_not_all():
    assert [percent(share) for share in (1, 0.9997, 0.0421)] == ["100%", "99.97%", "4.2%"]


def test_figures_that_differ_do_not_read_alike():
    assert Wording().pair(1_000_100, 1_000_400) == ("1.0001 million", "1.0004 million")


@pytest.mark.parametrize(
    ("currency", "text"), [("EUR", "-5 EUR/MWh"), ("€", "-€5/MWh"), (None, "-5 per MWh")]
)
def test_a_price_in_each_kind_of_currency(currency, text):
    assert Wording(currency).price(-5) == text


def test_a_tie_names_everyone_in_it():
    top = highest({"A": 2, "B": 1, "C": 2 + 1e-12})
    assert top.called("bus", "buses") == "buses A and C"
    assert listed("ABCDE") == "A, B and 3 others"
