"""A cost curve given by its points, as a generator's `blocks` and `fixed_cost`."""

import math
from collections.abc import Iterable
from decimal import Decimal
from itertools import pairwise, starmap
from typing import Any, NamedTuple

# As shares of a slope: a fall under the first is rounding, and one over the second never is.
_ALWAYS_ROUNDING = 1e-5
_NEVER_ROUNDING = 1e-2


class _Point(NamedTuple):
    mw: float
    cost: float


class CurveError(ValueError):
    """Points that make no convex curve. The reader adds their place in the file."""


def offer_through(
    mw_and_costs: Iterable[tuple[float, float]], min_mw: float, max_mw: float
) -> dict[str, Any]:
    points = list(dict.fromkeys(starmap(_Point, mw_and_costs)))
    if len(points) < 2 or any(right.mw <= left.mw for left, right in pairwise(points)):
        raise CurveError("a piecewise cost needs two points or more, in order of rising MW")
    _require_convex(points)
    return _blocks(_lower_hull(points), min(0.0, min_mw), max(0.0, max_mw))


def _slope(left: _Point, right: _Point) -> float:
    return (right.cost - left.cost) / (right.mw - left.mw)


def _require_convex(points: list[_Point]) -> None:
    floor, dearest = -math.inf, -math.inf
    for left, right in pairwise(points):
        slope = _slope(left, right)
        if not math.isfinite(slope):
            raise CurveError(f"the cost is too steep after {left.mw:g} MW. Check its points")
        doubt = _rounding_of_slope(left, right)
        if slope + doubt < floor:
            raise CurveError(
                f"this cost is not convex: its slope falls from {dearest:g} to {slope:g} "
                f"at {left.mw:g} MW. Give slopes that never fall"
            )
        floor, dearest = max(floor, slope - doubt), max(dearest, slope)


def _rounding_of_slope(left: _Point, right: _Point) -> float:
    """How far the digits written leave a slope in doubt. Whole numbers are taken as exact."""
    size = abs(_slope(left, right))
    doubt = sum(_half_digit(end.cost) + size * _half_digit(end.mw) for end in (left, right))
    doubt /= right.mw - left.mw
    return min(max(doubt, size * _ALWAYS_ROUNDING / 2), size * _NEVER_ROUNDING / 2)


def _half_digit(number: float) -> float:
    if number.is_integer():
        return 0.0
    return 0.5 * 10.0 ** int(Decimal(repr(number)).as_tuple().exponent)


def _lower_hull(points: list[_Point]) -> list[_Point]:
    hull: list[_Point] = []
    for point in points:
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) > _slope(hull[-1], point):
            hull.pop()
        hull.append(point)
    return hull


def _blocks(points: list[_Point], low_mw: float, high_mw: float) -> dict[str, Any]:
    """The curve from `low_mw` to `high_mw`. Its end segments run on, as they do in MATPOWER."""
    slopes = [_slope(left, right) for left, right in pairwise(points)]
    edges = [low_mw, *(min(max(point.mw, low_mw), high_mw) for point in points[1:-1]), high_mw]
    blocks = [
        {"mw": top - bottom, "price": slope}
        for (bottom, top), slope in zip(pairwise(edges), slopes, strict=True)
        if top > bottom
    ]
    at_zero = max(p.cost - slope * p.mw for p, slope in zip(points, slopes, strict=False))
    return {"blocks": blocks or [{"mw": 0.0, "price": slopes[0]}], "fixed_cost": at_zero}
