"""Which part of an engine's input a file fills, and so how the file is read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from engines.base.fields import Location, suggest
from engines.system.schema import System
from formats.annotations import alternatives
from formats.files import FileError
from formats.names import names_of
from formats.records.name_lists import NAME_LISTS

Kind = Literal["series", "table", "system"]


@dataclass(frozen=True)
class Target:
    location: Location
    kind: Kind
    # Of a table's rows. A table without one is a list of names.
    item_model: type[BaseModel] | None = None
    # The field that a series file fills in each item of the list at `location`.
    each: str | None = None
    # The field of those items that the file's columns name.
    key: str = "name"

    @property
    def in_mw(self) -> bool:
        return str(self.each or self.location[-1]).endswith("_mw")


def find_target(model: type[BaseModel], document: Any, field: str) -> Target:
    """`field` is a path such as `demand_mw`, `system/loads` or `generators/Solar/capacity_mw`.

    A `*` in place of the name stands for every item that the file has a column for.
    """
    location: list[str | int] = []
    rest = _in_full(model, field.removeprefix("/"))
    while True:
        name, rest = _split(rest)
        if name not in model.model_fields:
            raise FileError(
                f"The input has no such field. {suggest(name, fillable_paths(model), 'ones')}"
            )
        location.append(name)
        annotation = model.model_fields[name].annotation
        document = document.get(name) if isinstance(document, dict) else None
        if not rest:
            break
        if item_model := item_model_of(annotation):
            if _split(rest)[0] == "*" and "*" not in names_of(document):
                each = _series_of_each(item_model, document, name, _split(rest)[1])
                return Target(tuple(location), "series", each=each, key=key_of(item_model))
            index, rest = _item(document, name, rest, key_of(item_model))
            location.append(index)
            model, document = item_model, document[index]
        elif inner := _model_of(annotation):
            model = inner
        else:
            break
    kind = None if rest else _kind_of(annotation, name)
    if kind is None:
        raise FileError(
            f"A file cannot fill this field. It can fill: {', '.join(fillable_paths(model))}"
        )
    return Target(tuple(location), kind, item_model_of(annotation))


def steps_of(model: type[BaseModel], field: str) -> list[str]:
    """A path in full, step by step. A name that holds a dot or a slash makes several."""
    return re.split("[/.]", _in_full(model, field.strip("/")))


def _series_of_each(item_model: type[BaseModel], items: Any, list_name: str, field: str) -> str:
    if field not in (fields := _series_fields(item_model)):
        raise FileError(
            f"A series cannot fill this field of the {list_name}. "
            f"It can fill: {', '.join(fields) or 'none'}"
        )
    if key_of(item_model) == "name" and not any(names_of(items)):
        raise FileError(f"There are no {list_name} for its columns to name: give that list too")
    return field


def key_of(item_model: type[BaseModel]) -> str:
    """A series at a bus, such as its spot prices, has no name but the bus's."""
    fields = list(item_model.model_fields)
    return "bus" if fields == ["bus", *_series_fields(item_model)] else "name"


def _series_fields(model: type[BaseModel]) -> list[str]:
    return [name for name, f in model.model_fields.items() if _kind_of(f.annotation) == "series"]


def spread_paths(model: type[BaseModel]) -> list[str]:
    """What a series file with a column for each name can fill."""
    lists = {path: find_target(model, {}, path).item_model for path in fillable_paths(model)}
    return [
        f"{path}/*/{field}"
        for path, item_model in lists.items()
        if item_model and key_of(item_model) in item_model.model_fields
        for field in _series_fields(item_model)
    ]


def item_models(model: type[BaseModel]) -> Iterator[type[BaseModel]]:
    """The model of every list in an input."""
    for field in model.model_fields.values():
        if item_model := item_model_of(field.annotation):
            yield item_model
        if inner := item_model or _model_of(field.annotation):
            yield from item_models(inner)


def item_model_of(annotation: Any) -> type[BaseModel] | None:
    return next(filter(None, map(_model_of, _item_types(annotation))), None)


def _item_types(annotation: Any) -> Iterator[Any]:
    for choice in alternatives(annotation):
        if get_origin(choice) is list:
            yield from alternatives(get_args(choice)[0])


def _model_of(annotation: Any) -> type[BaseModel] | None:
    models = (
        c for c in alternatives(annotation) if isinstance(c, type) and issubclass(c, BaseModel)
    )
    return next(models, None)


def _kind_of(annotation: Any, name: str = "") -> Kind | None:
    if _model_of(annotation) is System:
        return "system"
    if item_model_of(annotation) or (name in NAME_LISTS and str in _item_types(annotation)):
        return "table"
    return "series" if float in _item_types(annotation) else None


def fillable_paths(model: type[BaseModel]) -> list[str]:
    """What a file can fill, short of the series of single items."""
    paths = []
    for name, field in model.model_fields.items():
        if _kind_of(field.annotation, name):
            paths.append(name)
        if _kind_of(field.annotation) == "system":
            paths += [f"{name}/{path}" for path in fillable_paths(System)]
    return paths


def _in_full(model: type[BaseModel], field: str) -> str:
    """`loads` is short for `system/loads`."""
    first, _ = _split(field)
    found = [path for path in fillable_paths(model) if path.endswith(f"/{first}")]
    if first not in model.model_fields and len(found) == 1:
        return found[0].removesuffix(first) + field
    return field


def _split(path: str) -> tuple[str, str]:
    first, *rest = re.split("[/.]", path, maxsplit=1)
    return first, "".join(rest)


def _item(items: Any, list_name: str, path: str, key: str) -> tuple[int, str]:
    """The item that `path` begins with: by its name, or as `#0` by its place."""
    listed = items if isinstance(items, list) else []
    names = {str(i.get(key)): place for place, i in enumerate(listed) if isinstance(i, dict)}
    keys = {f"#{place}": place for place in range(len(listed))} | names
    # The longest first, since a name may itself hold a dot or a slash.
    for mark in reversed(list(re.finditer("[/.]", path))):
        if path[: mark.start()] in keys:
            return keys[path[: mark.start()]], path[mark.end() :]
    advice = suggest(_split(path)[0], names, "names") if names else "Give that list too"
    raise FileError(f"Name an item and its field, as {list_name}/NAME/FIELD. {advice}")
