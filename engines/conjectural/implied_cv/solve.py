"""Each player's first-order condition, solved for its conjecture."""

import math
from collections.abc import Iterator

from engines.base.fields import ROUNDING
from engines.base.results import Notice, first_few
from engines.conjectural.implied_cv.schema import ImpliedConjecture, ImpliedCvInput, ImpliedCvResult

_MOST_NAMED = 5


def solve(given: ImpliedCvInput) -> ImpliedCvResult:
    trades = [(f.name, given.price - f.marginal_cost, f.output_mw) for f in given.firms or []]
    trades += [(r.name, r.retail_price - given.price, r.purchase_mw) for r in given.retailers or []]
    rounding_mw = ROUNDING * math.fsum(mw for _, _, mw in trades)
    found = [
        ImpliedConjecture(
            name=name,
            cv=margin / (given.slope * mw) - 1 if mw > rounding_mw else None,
            margin=margin,
        )
        for name, margin, mw in trades
    ]
    return ImpliedCvResult(
        firms=found if given.firms else [],
        retailers=found if given.retailers else [],
        warnings=list(_notices(found)),
    )


def _notices(found: list[ImpliedConjecture]) -> Iterator[Notice]:
    idle = [each.name for each in found if each.cv is None]
    losing = [each.name for each in found if each.cv is not None and each.margin < 0]
    for code, names, message in (
        ("zero_quantity", idle, "No trade reveals no conjecture, so cv is null for"),
        (
            "negative_margin",
            losing,
            "No conjecture explains a loss on each MWh: cv is under −1 for",
        ),
    ):
        if names:
            yield Notice(code=code, message=f"{message} {first_few(names, _MOST_NAMED)}.")
