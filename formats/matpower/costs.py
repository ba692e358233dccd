"""A row of gencost as the cost fields of a nodal generator."""

from typing import Any

from formats.cost_points import CurveError, offer_through
from formats.matpower.matrices import Row
from formats.matpower.tokens import refuse_line

_PIECEWISE = 1
_MOST_POINTS = 1001


def cost_fields(row: Row, min_mw: float, max_mw: float) -> dict[str, Any]:
    piecewise = row.whole(1, "MODEL", 1, 2) == _PIECEWISE
    count = row.whole(4, "NCOST", 0, _MOST_POINTS) * (2 if piecewise else 1)
    numbers = [row.at(5 + index, "a cost figure that NCOST counts") for index in range(count)]
    if not piecewise:
        return _polynomial(row.line, numbers)
    try:
        return offer_through(zip(numbers[::2], numbers[1::2], strict=True), min_mw, max_mw)
    except CurveError as error:
        refuse_line(row.line, str(error))


def _polynomial(line: int, coefficients: list[float]) -> dict[str, Any]:
    *higher, square, linear, constant = [0.0, 0.0, 0.0, *coefficients]
    if any(higher):
        refuse_line(line, "this cost is cubic or higher. Give a quadratic or a piecewise cost")
    if square < 0:
        refuse_line(line, "this cost is not convex. Give a quadratic term of 0 or more")
    return {"cost": linear, "cost_slope": 2 * square, "fixed_cost": constant}
