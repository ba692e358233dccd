"""Names and numbers as a page shows them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from engines.base.results import Estimate
from engines.base.tables import Figure, SkewedFigure, readable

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
    return f"{value:.3g}" if value and abs(value) >= 1e15 else readable(value)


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


def margin_of(standard_error: float) -> float:
    """Half the width of a 95% interval."""
    return Estimate.of(0, standard_error).ci95[1]
