"""A chronological result held against its input."""

from math import fsum

from engines.base.results import Check
from engines.reliability.adequacy.results import AdequacyResult
from engines.reliability.adequacy.schema import AdequacyInput


def check(given: AdequacyInput, result: AdequacyResult) -> list[Check]:
    hours = fsum(result.loss_probability) * given.period_hours
    return [Check.of("indices_add_up", hours - result.lole_hours.mean, hours)]
