"""The query parameters that every list takes."""

from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from engines.base.fields import text
from store.paging import Cursor
from store.records import ID_PATTERN

IdFilter = Annotated[str, Field(pattern=f"^{ID_PATTERN}$")]
NameFilter = Annotated[str, *text(200)]


def _readable(cursor: str) -> str:
    Cursor.decode(cursor)
    return cursor


class PageQuery(BaseModel):
    # A misspelt filter must not quietly list everything.
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)

    limit: int = Field(default=50, ge=1, le=500)
    cursor: Annotated[str, AfterValidator(_readable)] | None = None
    """The `next_cursor` of the page before."""

    @property
    def after(self) -> Cursor | None:
        return Cursor.decode(self.cursor) if self.cursor else None
