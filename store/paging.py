"""Lists that go newest first, in pages that new rows do not shift."""

import base64
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Self

import sqlalchemy as sa


@dataclass(frozen=True)
class Cursor:
    """The last row of the page before."""

    created_at: datetime
    id: str

    def encode(self) -> str:
        text = f"{self.created_at.isoformat()} {self.id}"
        return base64.urlsafe_b64encode(text.encode()).decode().rstrip("=")

    @classmethod
    def decode(cls, text: str) -> Self:
        try:
            moment, row_id = base64.urlsafe_b64decode(text + "==").decode("ascii").split(" ")
            if row_id.isprintable():
                return cls(datetime.fromisoformat(moment).astimezone(UTC), row_id)
        except (ValueError, OverflowError):
            pass
        raise ValueError("Give the next_cursor of an earlier page, unchanged")


def page(
    connection: sa.Connection, query: sa.Select[Any], limit: int, after: Cursor | None
) -> tuple[list[sa.RowMapping], Cursor | None]:
    """One page of a query that selects `created_at` and `id`, and the cursor of the next."""
    created_at, row_id = query.selected_columns.created_at, query.selected_columns.id
    if after:
        query = query.where(sa.tuple_(created_at, row_id) < (after.created_at, after.id))
    query = query.order_by(created_at.desc(), row_id.desc()).limit(limit + 1)
    rows = list(connection.execute(query).mappings())
    if len(rows) <= limit:
        return rows, None
    last = rows[limit - 1]
    return rows[:limit], Cursor(last["created_at"], last["id"])
