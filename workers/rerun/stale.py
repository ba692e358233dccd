"""What an input that came from a run must give up when files or datasets bring new data."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any

from pydantic import BaseModel

from engines.base.fields import Location
from formats.files import FileError
from formats.reader import Source, fill
from formats.targets import Target, find_target

STAMPED = ("start", "period_hours")
# Lists of numbers that do not have one for each period.
_NOT_IN_TIME = {"span", "pattern_shares", "availability_gains", "committed", "bounds"}


def series_in(node: Any, at: Location = ()) -> Iterator[tuple[Location, list[float]]]:
    """Every field that is given period by period."""
    if isinstance(node, list) and node and type(node[0]) in (int, float):
        yield at, node
    elif isinstance(node, dict | list):
        for step, child in node.items() if isinstance(node, dict) else enumerate(node):
            if step not in _NOT_IN_TIME:
                yield from series_in(child, (*at, step))


def without_stale(
    model: type[BaseModel],
    given: dict[str, Any],
    sources: Mapping[str, Source],
    inherited: Collection[str] = STAMPED,
    *,
    recurring: bool = False,
) -> dict[str, Any]:
    """`given` less the fields that `sources` replace, and the times that their stamps give.

    Only the `inherited` times go. While a series of `given` remains they stay too, so that a file
    of other periods is refused; but the files of a `recurring` input each have another start.
    """
    untimed = {key: value for key, value in given.items() if key not in STAMPED}
    filled = fill(model, untimed, sources).document
    kept = given
    for field, source in sources.items():
        # It may name an item that only another file brings.
        with suppress(FileError):
            for location in _replaced(model, given, filled, field, source):
                kept = _without(kept, location)
    bound = (("period_hours",) if recurring else STAMPED) if any(series_in(kept)) else ()
    stale = {key for key in inherited if key in filled and key not in bound}
    return {key: value for key, value in kept.items() if key not in stale}


def without_field(
    model: type[BaseModel], given: dict[str, Any], field: str, *, merges: bool
) -> dict[str, Any]:
    """`given` less what any file for `field` replaces, whatever that file holds."""
    with suppress(FileError):
        if _is_replaced_whole(target := find_target(model, given, field), merges):
            return dict(_without(given, target.location))
    return given


def _is_replaced_whole(target: Target, merges: bool) -> bool:
    return target.each is None and not (target.item_model and merges)


def _replaced(
    model: type[BaseModel], given: Any, filled: Any, field: str, source: Source
) -> Iterator[Location]:
    target = find_target(model, given, field)
    if _is_replaced_whole(target, bool(source.upload.options.merge)):
        yield target.location
        return
    # A file with a column for each name leaves alone the items that it does not name.
    for location, series in series_in(_at(given, target.location), target.location):
        if location[-1] == target.each and _at(filled, location) is not series:
            yield location


def _at(node: Any, location: Location) -> Any:
    try:
        for step in location:
            node = node[step]
    except (LookupError, TypeError):
        return None
    return node


def _without(node: Any, location: Location) -> Any:
    """It shares with `node` whatever is not on the way."""
    if _at(node, location) is None:
        return node
    first, rest = location[0], location[1:]
    copy = node.copy()
    if rest:
        copy[first] = _without(node[first], rest)
    else:
        del copy[first]
    return copy
