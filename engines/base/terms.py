"""The fields of inputs in a reader's words, and their units."""

import re

from engines.base.fields import Location
from engines.base.tables import Column

# Any other field is its own name, in words.
_WORDS = {
    "availability_gains": "cuts in line unavailability",
    "base_mva": "base of the reactances",
    "cv": "conjectural variation",
    "gap": "gap to stop at",
    "hours_per_month": "length of a month",
    "load_scale": "load multiplier",
    "lolp": "loss-of-load probability",
    "max_mw": "maximum",
    "max_nodes": "most nodes to search",
    "min_mw": "minimum",
    "mw": "size",
    "capacity_price_per_mw_month": "capacity price",
    "period_hours": "length of a period",
    "span": "span of periods",
    "timezone": "time zone",
    "voll": "value of lost load",
}
# The first pattern that fits the end of a field's path gives its unit.
_UNITS = {
    r"(^bids/price|/offer_price)$": "money/MW",
    r"(start_cost|start_costs/cost|congestion_rent)$": "money",
    r"carbon_price$": "money/t",
    r"fixed_cost$": "money/h",
    r"_per_mw_month$": "money/MW a month",
    r"_mw_per_hour$": "MW/h",
    r"\b(\w+_)?mw$": "MW",
    r"_mwh$": "MWh",
    r"_mva$": "MVA",
    r"slope$": "money/MWh per MW",
    r"/m[12]$": "money/MWh",
    r"(price|price_cap|price_floor|cost|intercept|compensation|tariff|voll|penalty)$": "money/MWh",
    r"emission_rate$": "t/MWh",
    r"(hours|hours_off|hours_per_month)$": "h",
    r"_degrees$": "degrees",
}
# Their keys are the user's names, not fields.
KEYED_BY_NAME = ("cv", "load_shares", "ptdf")


def field_in_words(field: str) -> str:
    """Without the unit that its name ends in."""
    name = re.sub("_(mw|mwh|mw_per_hour|degrees)$", "", field).replace("_hours", "_time")
    return _WORDS.get(field) or Column(name).label


def unit_at(location: Location) -> str:
    """Empty for text, counts and shares."""
    fields = [step for step in location if isinstance(step, str)]
    if set(fields) & set(KEYED_BY_NAME):
        return ""
    path = "/".join(fields)
    return next((unit for pattern, unit in _UNITS.items() if re.search(pattern, path)), "")
