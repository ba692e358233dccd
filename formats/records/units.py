"""The unit that each field is in, and how a header's unit converts to it."""

import re

from formats.headers import base_unit

# The first pattern that fits a field's name gives its unit; any other field has none.
_FIELD_UNITS = {
    "_per_mw_month$": "¤/mw/month",
    "(^|_)mw$": "mw",
    "_mwh$": "mwh",
    "_mw_per_hour$": "mw/h",
    "^start_cost$": "¤",
    "^fixed_cost$": "¤/h",
    "slope$": "¤/mwh/mw",
    "price$|cost$|^(intercept|compensation|tariff|m1|m2)$": "¤/mwh",
    "^emission_rate$": "t/mwh",
    "(^|_)hours(_off)?$": "h",
    "_degrees$": "deg",
}
# Other spellings of a unit, and what to divide by.
_EQUIVALENTS: dict[str, dict[str, float]] = {
    "mw/h": {"mw/hour": 1, "mw/min": 1 / 60, "mw/minute": 1 / 60},
    "h": {"hour": 1},
    "¤": {"¤/start": 1},
    "¤/mw/month": {"¤/mw/year": 12, "¤/mw/a": 12, "¤/mw/y": 12},
    "¤/mwh": {"¤": 1, "¤/mw/h": 1},
    "¤/h": {"¤": 1},
    "¤/mw": {"¤": 1},
    "¤/mwh/mw": {"¤/mw/mwh": 1, "¤/mwh/mwh": 1, "¤/mw/mw/h": 1, "¤/mw2h": 1},
}
_REMARKS = {"net", "gross", "el", "co2", "optional", "required", "share", "ratio"}


def field_unit(field: str) -> str:
    return next((unit for name, unit in _FIELD_UNITS.items() if re.search(name, field)), "")


def conversion(stated: str | None, wanted: str) -> tuple[int, float] | None:
    """The power of ten to multiply by and the number to divide by; None if the unit is wrong."""
    parts = [part for part in (stated or "").split("/") if part and part not in _REMARKS]
    if not parts or (parts == ["0", "1"] and not wanted):
        return 0, 1
    unit, power = base_unit("/".join(parts))
    divisor = 1 if unit == wanted else _EQUIVALENTS.get(wanted, {}).get(unit)
    return (power, divisor) if divisor else None


def is_strange(stated: str | None, wanted: str) -> bool:
    """Whether a unit neither converts nor is plainly another thing's, such as a price's."""
    other = re.search(r"[¤¢%]|^(?:[kmgt]?wh?|pu)$", stated or "")
    return conversion(stated, wanted) is None and not other


def unit_text(unit: str) -> str:
    return unit.replace("¤", "money").replace("mw", "MW") or "a plain number or per cent"
