"""The power or energy that a series' header states, wherever in the header it stands."""

import re

from formats.unit_spellings import has_unknown_unit, respell_units

UNKNOWN = "?"

_WATTS = re.compile(
    r"(?P<watts>(?<![A-Za-z])(?i:[kmgt]w|tenmw|hundredgw)(?=[hH]?(?![A-Za-z]))"
    r"|(?<![A-Z])[kMGT]W(?=[a-z]{0,3}(?![A-Za-z]))"
    r"|(?i:kilo|mega|giga|tera)(?i:watt)s?|(?<=[(\[])W(?=[)\]])|(?<![A-Za-z])W(?=h\b))"
    r"(?P<hours>(?i:[ ·⋅*-]?h(?:ours?|rs?)?|stunden)(?![A-Za-z]))?"
    r"(?P<suffix>[a-z]*)(?P<after>[^()\[\]]*)"
)
# Peak, electric, thermal, alternating, direct and average watts are all watts.
_QUALIFIERS = {"", "p", "e", "el", "th", "t", "ac", "dc", "avg", "m"}
_MULTIPLE_BEFORE = re.compile(
    r"(?:[(\[]\s*\d[\d.,^]*|\b(?:la[ck]h?s?|crores?|hundreds?|tens?|mil|miles|mille|mila"
    r"|milliers?|migliaia|milh\w+|millones|tausend|tys|bin|mln|mn|bn)\b\.?(?: (?:de|di|of))?)\s*$"
    r"|(?:(?<![A-Za-z])[kMGT]|[십백천만억])$",
    re.IGNORECASE,
)
_MULTIPLE_AFTER = re.compile(r"\s*/\s*10+\s*$|[·⋅*-](?:min|s|sec|d|days?|y|yrs?|years?)\b")
_OTHER_UNIT = re.compile(
    r"[(\[](?:(?:[PE]|h|da)Wh?|J|ergs?|Dth|[mb]cm|cv|ch|kA|(?:lakhs?|crores?|million)(?: units)?"
    r"|[кМ]В[·.]?А|ft.lbf?/s)[)\]]|(?<![A-Za-z])(?:PWh|[kM]toe)\b"
)
_PER_HOUR = re.compile(r"\s*(?:/|per )\s*h(?:r|our)?\b", re.IGNORECASE)
_PER_LONGER = re.compile(r"\s*(?:/|per )\s*(?:d|day|week|month|a|y|yr|year)\b", re.IGNORECASE)


def stated_power(text: str) -> str | None:
    """A unit such as "kw" or "mwh", UNKNOWN for one that is not converted, or None."""
    text = respell_units(text[:300])
    if has_unknown_unit(text) or _OTHER_UNIT.search(text):
        return UNKNOWN
    found = [match for part in re.split(r"(?=[(\[])", text) if (match := _WATTS.search(part))]
    if not found:
        return None
    # In "MW Park (kW)", the brackets hold the unit.
    return _unit_of(next((match for match in found if match.string[0] in "(["), found[0]))


def _unit_of(found: re.Match[str]) -> str:
    watts = found["watts"].lower()
    watts = f"{watts[0]}w" if "watt" in watts else watts
    # MWa is the average megawatt of the American northwest, but GWa is a gigawatt-year.
    qualified = found["suffix"] in _QUALIFIERS or (watts, found["suffix"]) == ("mw", "a")
    if (
        not qualified
        or _MULTIPLE_BEFORE.search(found.string[: found.start()])
        or _MULTIPLE_AFTER.match(found["after"])
        or _PER_LONGER.match(found["after"])
    ):
        return UNKNOWN
    return f"{watts}h" if found["hours"] and not _PER_HOUR.match(found["after"]) else watts
