"""How a report shows implied conjectures."""

from engines.base.views import Rank, View, Views
from engines.conjectural.implied_cv.schema import ImpliedCvInput, ImpliedCvResult


def views(_given: ImpliedCvInput, _result: ImpliedCvResult) -> Views:
    ends = Rank(["cv"], "from the highest to the lowest", both_ends=True)
    return dict.fromkeys(("firms", "retailers"), View(True, ends, {"cv": "Conjectural variation"}))
