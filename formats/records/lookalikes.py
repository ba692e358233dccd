"""Ignored columns that look like a field that was left to its default."""

import re
from collections.abc import Collection, Iterator

from engines.base.results import Notice
from formats.headers import normalise
from formats.records.slots import Slot, Slots
from formats.sheets.sheet import quoted

# The words that suggest each field, and what follows if it has no column.
_SIGNS = {
    "capacity_mw": (r"rating|rate ?[abc]|limit|capacity|mva|ampacity|max flow", "no limit applies"),
    "emergency_mw": (
        r"emergency|[ls]te|rate ?[bc]|rating [bc]",
        "the normal limit holds after a loss",
    ),
    "forced_outage_rate": (r"outage|e?ford?|availability|mttf", "the default outage rate applies"),
    "min_mw": (r"p ?min|min(imum)? (stable|gen\w*|load|power|mw)", "the default minimum applies"),
    "cost": (r"costs?|price|vom|heat rate", "the default cost applies"),
    "min_ratio": (r"ratio|acceptance|divisible", "every block is all or nothing"),
    "parent": (r"parent|link\w*|family", "no block has a parent"),
    "group": (r"group|exclusi\w*", "no block excludes another"),
    "period": (r"period|hour|time|date|mtu", "each limit holds in every period"),
    "reverse_capacity_mw": (r"reverse|back\w*|import", "the limit is the same both ways"),
    "kind": (r"kind|type|option|obligation|product", "every right is an obligation"),
    "offer_price": (r"price|offer|ask", "no right is for sale"),
    "marginal_cost": (r"costs?|price|vom|heat rate", "the default cost applies"),
}


def lookalikes(ignored: list[str], filled: Collection[Slot], slots: Slots) -> Iterator[Notice]:
    for slot in [] if slots.merging else slots.all:
        if slot in filled or str(slot) not in _SIGNS:
            continue
        words, consequence = _SIGNS[str(slot)]
        if alike := [text for text in ignored if re.search(rf"\b({words})\b", normalise(text))]:
            yield Notice(
                code="field_defaulted",
                message=f"The column {quoted(alike[0])} was ignored but looks like `{slot}`, which "
                f"has no column, so {consequence}. If it is that field, head it `{slot}`",
            )
