"""A list with a file's values laid over it: a table merged by name, or a series for each name."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from engines.base.fields import Location, suggest
from engines.base.results import Notice, first_few
from formats.files import FileError, Reading
from formats.names import NameIndex, names_of
from formats.sheets.sheet import listed, quoted

Item = dict[str, Any]

# A merged field takes the place of those that cannot stand beside it.
_DISPLACES = {
    "cost": ("blocks",),
    "blocks": ("cost", "cost_slope"),
    "start_cost": ("start_costs",),
    "start_costs": ("start_cost",),
}


@dataclass(frozen=True)
class Update:
    # A new list. The items that were given are left as they were.
    items: list[Any]
    warnings: list[Notice]
    # Where the file holds a part of the list; None for a part that came from elsewhere.
    locate: Callable[[Location], str | None]
    # Where it changes the item that holds a part, if it does.
    changes: Callable[[Location], str | None] = lambda _: None


def spread(items: list[Any], field: str, series: Reading, key: str = "name") -> Update:
    """`series` has the values of `field` by each item's `key`. A new one adds an item."""
    known = set(names_of(items, key))
    items = [*items, *({key: name} for name in series.value if name not in known)]
    names = names_of(items, key)
    updated, replaced = list(items), []
    for index, name in enumerate(names):
        if name in series.value:
            updated[index] = {**items[index], field: series.value[name]}
            replaced += [name] if isinstance(items[index].get(field), list) else []

    def column_of(location: Location) -> str | None:
        name = names[location[0]] if location and isinstance(location[0], int) else None
        if name is None or name not in series.value:
            return None
        return series.locate((name, *(location[2:] if location[1:2] == (field,) else ())))

    return Update(
        updated,
        _replaced({f"the series of {field}": replaced} if replaced else {}),
        lambda location: column_of(location) if location[1:2] == (field,) else None,
        column_of,
    )


def merge(items: Any, table: Reading, *, displacing: bool = True) -> Update:
    """Each row updates the item of its name. A nested list is replaced whole."""
    rows = _rows_by_item(NameIndex(names_of(items)), table)
    updated = list(items)
    replaced: dict[str, list[Any]] = {}
    for index, row in rows.items():
        changes = {field: value for field, value in table.value[row].items() if field != "name"}
        kept = _without_displaced(items[index], changes) if displacing else items[index]
        updated[index] = _overlaid(kept, changes)
        for field, old in items[index].items():
            if field not in kept and old:
                replaced.setdefault(f"the {field}", []).append(kept["name"])
            elif isinstance(old, list) and isinstance(changes.get(field), float):
                replaced.setdefault(f"the series of {field}", []).append(kept["name"])

    def row_of(location: Location) -> int | None:
        return rows.get(location[0]) if location and isinstance(location[0], int) else None

    def locate(location: Location) -> str | None:
        row = row_of(location)
        if row is None or not _gives(table.value[row], updated[int(location[0])], location[1:]):
            return None
        return table.locate((row, *location[1:]))

    return Update(
        updated,
        [*_unmatched(table, set(rows.values())), *_replaced(replaced)],
        locate,
        lambda location: None if (row := row_of(location)) is None else table.locate((row,)),
    )


def _rows_by_item(index: NameIndex, table: Reading) -> dict[int, int]:
    if not index.exact:
        raise FileError("There is no list to merge into: give one, or drop the option `merge`")
    rows: dict[int, int] = {}
    for row, changes in enumerate(table.value):
        item = index.find(changes["name"])
        if item is not None and rows.setdefault(item, row) != row:
            raise FileError(
                f"In {table.locate((row, 'name'))}, {quoted(changes['name'])} is named again, "
                f"after {table.locate((rows[item],))}: keep one row"
            )
    if not rows:
        first = table.value[0]["name"]
        raise FileError(
            f"No row names an item of the list that it is to update: {table.locate((0, 'name'))} "
            f"has {quoted(first)}. {suggest(first, index.exact, 'names')}"
        )
    return rows


def _without_displaced(item: Item, changes: Item) -> Item:
    displaced = {old for field in changes for old in _DISPLACES.get(field, ())}
    kept = {field: value for field, value in item.items() if field not in displaced}
    if "blocks" in displaced and item.get("blocks") and item.get("max_mw") is None:
        # The blocks were all that told its capacity.
        try:
            kept["max_mw"] = min(item.get("min_mw", 0), 0) + sum(b["mw"] for b in item["blocks"])
        except (TypeError, KeyError):
            return kept
    return kept


def _overlaid(old: Any, new: Any) -> Any:
    # The parameters of one distribution mean nothing to another.
    if not (isinstance(old, dict) and isinstance(new, dict)) or "distribution" in new:
        return new
    return old | {field: _overlaid(old.get(field), value) for field, value in new.items()}


def _gives(row: Any, item: Any, location: Location) -> bool:
    """Whether the row is behind the item's value there, or behind an object that lacks it."""
    for depth, step in enumerate(location):
        if not isinstance(row, dict):
            break
        if step not in row or (step == "name" and not depth):
            return depth > 0 and step not in item
        row, item = row[step], item[step]
    return bool(location)


def _unmatched(table: Reading, matched: set[int]) -> list[Notice]:
    names = [changes["name"] for row, changes in enumerate(table.value) if row not in matched]
    message = f"Ignored {len(names):,} row(s) whose names the list lacks: {listed(names)}"
    return [Notice(code="names_unmatched", message=message)] if names else []


def _replaced(names_by_part: dict[str, list[Any]]) -> list[Notice]:
    return [
        Notice(
            code="field_replaced",
            message=f"The file replaces {part} of {first_few([repr(n) for n in names], 5)}",
        )
        for part, names in names_by_part.items()
    ]
