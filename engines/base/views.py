"""How a report shows an engine's tables. Files and the terminal hold them as they are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

from engines.base.tables import Table

MOST_KEY_FIGURES = 6


@dataclass(frozen=True)
class Rank:
    """Which rows of a long table matter: those greatest in these columns, taken in turn."""

    columns: Sequence[str]
    # Such as "the dearest first".
    words: str
    by_size: bool = False
    # The least matter too, as the cheapest buses do.
    both_ends: bool = False


@dataclass(frozen=True)
class View:
    # Unless it is open, a table is folded away.
    is_open: bool = False
    rank: Rank | None = None
    # By a column's name: its heading, and the words for the codes that it holds.
    headings: Mapping[str, str] = field(default_factory=dict)
    words: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    note: str = ""
    # Columns that only the file needs.
    hidden: Sequence[str] = ()
    # The same facts, laid out for a reader.
    instead: Table | None = None


# By the name of a table. Open tables are shown in this order.
Views = Mapping[str, View]


def largest(column: str, what: str) -> Rank:
    return Rank([column], f"the largest {what} first")


def key_names(patterns: Sequence[str], names: Sequence[str]) -> list[str]:
    """The few figures that come first. A pattern may hold a `*`; with none, any name fits."""
    found = (name for pattern in patterns or ["*"] for name in names if fnmatchcase(name, pattern))
    return list(dict.fromkeys(found))[:MOST_KEY_FIGURES]
