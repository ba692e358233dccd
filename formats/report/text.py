"""Names and numbers as a page shows them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import datetime

from engines.base.results import Estimate
from engines.base.tables import Cell, Figure, SkewedFigure, readable
from engines.base.wording import Wording, rounded

_CELL_LETTERS = 300
# What XML cannot hold, and the overrides that would reverse the figures beside a name.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff\u202a-\u202e\u2066-\u2069]"
)


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text)


def breadth(text: str) -> int:
    """About how many ordinary letters would take the same room."""
    return round(sum(map(_letter_breadth, text)))


def _letter_breadth(letter: str) -> float:
    if letter in "MWmw@%" or unicodedata.east_asian_width(letter) in "WF":
        return 1.9
    return 1.25 if letter.isupper() else 1


def shortened(text: str, most: int) -> str:
    """One line, `most` letters wide. The middle goes, since names often differ at the end."""
    text = " ".join(printable(text).split())
    most = round(most * len(text) / max(breadth(text), 1))
    if len(text) <= most:
        return text
    tail = most // 3
    return f"{text[: most - tail - 1]}…{text[len(text) - tail :]}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def number(value: float | None) -> str:
    if value and abs(value) >= 1e15:
        return f"{value:.3g}"
    return readable(value).removesuffix(".00")


def headline_number(value: float | None) -> str:
    """A count is exact, and any other figure rounded."""
    return rounded(value) if isinstance(value, float) else number(value)


def in_a_column(values: Sequence[Cell]) -> list[str]:
    """Figures that stand under one another, with the same decimals."""
    sizes = [abs(value) for value in values if isinstance(value, float)]
    if not 1 <= max(sizes, default=0) < 1e15:
        return [as_text(value) for value in values]
    is_whole = all(abs(size - round(size)) < 1e-6 for size in sizes)
    is_large = max(sizes) >= 10_000 and not any(1e-6 < size < 100 for size in sizes)
    decimals = 0 if is_whole or is_large else 2
    # The column's decimals would leave a very small figure fewer than two digits.
    return [
        f"{v:z,.{decimals}f}" if isinstance(v, float) and not 1e-6 < abs(v) < 0.1 else as_text(v)
        for v in values
    ]


def as_text(cell: Cell) -> str:
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "minutes")
    return shortened(cell, _CELL_LETTERS) if isinstance(cell, str) else number(cell)


def in_full(values: Iterable[float]) -> list[str]:
    """The ticks of an axis: no offset, and the fewest decimals that tell the truth."""
    values = [float(value) for value in values]
    if not values:
        return []
    largest = max(map(abs, values))
    if largest >= 1e15 or 0 < largest < 1e-6:
        return [f"{value:.6g}" for value in values]
    slack = (max(values) - min(values) or largest) * 1e-5
    exact = (d for d in range(12) if all(abs(round(v, d) - v) <= slack for v in values))
    decimals = next(exact, 12)
    return [f"{value:z,.{decimals}f}" for value in values]


def interval_of(figure: Figure) -> Sequence[float]:
    """The ends of a 95% interval; none if the figure is exact."""
    if isinstance(figure, SkewedFigure):
        return figure.ci95 if len(set(figure.ci95)) > 1 else ()
    if figure.value is None or not figure.standard_error:
        return ()
    margin = margin_of(figure.standard_error)
    return figure.value - margin, figure.value + margin


def interval_in_words(figure: Figure) -> str:
    return Wording().span(ends, "") if (ends := interval_of(figure)) else ""


def margin_of(standard_error: float) -> float:
    """Half the width of a 95% interval."""
    return Estimate.of(0, standard_error).ci95[1]
