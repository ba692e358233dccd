"""A result's table, from the CSV that the service sends."""

import csv
import io
import re
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas

# The service puts an apostrophe before text that a spreadsheet would take for a formula.
_GUARDED = re.compile(r"^'(?='*(?:[\t\r\n]|\s*(?:[-=+@\uff1d\uff0b\uff0d\uff20]|\{=)))")
_FLAGS = {"true": True, "false": False}


def rows_of(content: bytes, heading: Mapping[str, Any]) -> list[dict[str, Any]]:
    readers: dict[str, Callable[[str], Any]] = {"text": _text, "time": datetime.fromisoformat}
    kinds = heading.get("kinds", {})
    return [
        {
            name: readers.get(kinds.get(name), _figure)(cell) if cell else None
            for name, cell in row.items()
        }
        for row in csv.DictReader(io.StringIO(content.decode(), newline=""))
    ]


def _text(cell: str) -> str:
    return _GUARDED.sub("", cell)


def _figure(cell: str) -> Any:
    try:
        return int(cell) if cell.lstrip("-").isdecimal() else float(cell)
    except ValueError:
        return _FLAGS.get(cell, _text(cell))


def frame_of(
    content: bytes, heading: Mapping[str, Any], timezone: Callable[[], str | None]
) -> "pandas.DataFrame":
    """Names stay text, such as "007" and "NA". `attrs["units"]` has each column's unit."""
    kinds = heading.get("kinds", {})
    library = require_pandas()
    # Before 3.1, pandas reads the last digit of a figure wrongly unless it is asked not to.
    is_exact = tuple(map(int, library.__version__.split(".")[:2])) >= (3, 1)
    frame = library.read_csv(
        io.BytesIO(content),
        dtype=dict.fromkeys(kinds, str),
        keep_default_na=False,
        na_values=[""],
        low_memory=False,
        **({} if is_exact else {"float_precision": "round_trip"}),
    )
    for name, kind in kinds.items():
        if kind == "time":
            frame[name] = _times(frame[name], timezone)
        elif b"'" in content:
            frame[name] = frame[name].str.replace(_GUARDED, "", regex=True)
    frame.attrs["units"] = {
        each["name"]: each["unit"] for each in heading["columns"] if each["unit"]
    }
    return frame


def _times(texts: Any, timezone: Callable[[], str | None]) -> Any:
    pandas, own = require_pandas(), datetime.fromisoformat(texts.dropna().iloc[0]).tzinfo
    times = pandas.to_datetime(texts, utc=own is not None, format="ISO8601")
    # The offsets differ across a clock change, and only the zone holds both.
    return times.dt.tz_convert(timezone() or own) if own else times


def require_pandas() -> Any:
    try:
        import pandas
    except ImportError:
        advice = "A table is a DataFrame, which needs pandas. Install it, or call `rows` instead"
        raise ImportError(advice) from None
    return pandas
