"""A list's filters and pages, read from a form that sends its empty fields too."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar, get_origin
from urllib.parse import urlencode

from fastapi import Request

from api.paging import PageQuery
from engines.base.pointers import InvalidInputError, pointer_to
from store.paging import Cursor
from workers.requests import validate

QueryT = TypeVar("QueryT", bound=PageQuery)


@dataclass(frozen=True)
class Listing(Generic[QueryT]):
    path: str
    given: dict[str, list[str]]
    # None if a filter is refused: a misspelt one must not quietly list everything.
    query: QueryT | None
    errors: dict[str, str]

    @property
    def status(self) -> int:
        return 422 if self.errors else 200

    @property
    def is_filtered(self) -> bool:
        return bool(self.given.keys() - {"cursor", "limit"})

    def link(self, cursor: Cursor | None = None) -> str:
        query = {**self.given, "cursor": [cursor.encode()] if cursor else []}
        return f"{self.path}?{urlencode(query, doseq=True)}".removesuffix("?")


def read_listing(request: Request, model: type[QueryT], **defaults: Any) -> Listing[QueryT]:
    given: dict[str, list[str]] = {}
    for name, value in request.query_params.multi_items():
        if value.strip():
            given.setdefault(name, []).append(value.strip())
    repeatable = {n for n, f in model.model_fields.items() if get_origin(f.annotation) is list}
    document = {name: found if name in repeatable else found[-1] for name, found in given.items()}
    path = request.scope["path"]
    try:
        return Listing(path, given, validate(model, defaults | document), {})
    except InvalidInputError as error:
        names = {pointer_to(name): name for name in given}
        errors = {
            names.get("/".join(fault.pointer.split("/")[:2]), "query"): fault.message
            for fault in error.faults
        }
        return Listing(path, given, None, errors)
