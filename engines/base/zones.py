"""The names of time zones, and advice for one that is not known."""

from functools import cache
from zoneinfo import available_timezones

from engines.base.fields import refuse, suggest

# An abbreviation names an offset, and only a place's zone follows the clock changes.
_PLACES = {
    abbreviation: zone
    for zone, abbreviations in {
        "Europe/Berlin": "CEST MEZ MESZ",
        "Europe/London": "BST",
        "Europe/Lisbon": "WEST",
        "Europe/Athens": "EEST",
        "America/New_York": "EDT EPT ET",
        "America/Chicago": "CDT CPT CT",
        "America/Denver": "MDT MPT MT",
        "America/Los_Angeles": "PST PDT PPT PT",
        "America/Halifax": "ADT",
        "Australia/Brisbane": "AEST",
        "Australia/Sydney": "AEDT",
        "Australia/Adelaide": "ACST ACDT",
        "Australia/Perth": "AWST",
        "Pacific/Auckland": "NZST NZDT",
        "Asia/Tokyo": "JST",
        "Asia/Seoul": "KST",
        "Asia/Singapore": "SGT",
        "Asia/Kuala_Lumpur": "MYT",
        "Africa/Johannesburg": "SAST",
    }.items()
    for abbreviation in abbreviations.split()
}


@cache
def _zones() -> dict[str, str]:
    """By their names in lower case. "localtime" differs from one machine to the next."""
    return {zone.lower(): zone for zone in sorted(available_timezones() - {"localtime"})}


def known_zone(name: str) -> str:
    if _zones().get(name.lower()) != name:
        refuse((), f"Not an IANA time zone. {_advice(name)}")
    return name


def _advice(name: str) -> str:
    if place := _PLACES.get(name.upper()):
        return f"Give a place, which follows the clock changes, such as {place!r}"
    typed = name.strip().lower().replace(" ", "_")
    by_city = {lower.rpartition("/")[2]: zone for lower, zone in _zones().items()}
    if zone := _zones().get(typed) or by_city.get(typed):
        return f"Did you mean {zone!r}?"
    # A name that is spelt nearly like an abbreviation or an offset is hours away from it.
    places = [zone for zone in _zones().values() if "/" in zone and not zone.startswith("Etc/")]
    near = suggest(name, places, "zones")
    return near if near.startswith("Did") else "Give a place, such as 'Europe/Berlin', or 'UTC'"
