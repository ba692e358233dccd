"""DataFrames and Series on their way in. pandas is imported only by a caller who has some."""

import csv
import re
import sys
from typing import Any
from zoneinfo import available_timezones

# The name of a series that may not be in MW, or per MWh, such as "Load (GW)" or "load_kwh".
_STATES_UNIT = re.compile(r"[(\[%/]|(?<![a-z])(?:[kgt]?wh?|mwh|pct|percent)(?![a-z])|watt", re.I)


class FrameError(ValueError):
    """A frame that cannot be sent as it is. The message gives the remedy."""


def is_pandas(value: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


def states_unit(series: Any) -> bool:
    return isinstance(series.name, str) and bool(_STATES_UNIT.search(series.name))


def holds_lists(frame: Any) -> bool:
    """Whether a cell holds more than one value, which no file could."""
    import pandas

    cells = frame.loc[:, (frame.dtypes == "object").to_numpy()]
    return not all(map(pandas.api.types.is_scalar, cells.to_numpy().ravel()))


def stamps_of(index: Any) -> Any:
    """When each period begins; None if the index is not of times."""
    import pandas

    if isinstance(index, pandas.DatetimeIndex):
        return index
    if isinstance(index, pandas.PeriodIndex):
        return index.to_timestamp()
    first = index[0] if len(index) else None
    is_written = isinstance(first, str) and re.match(r"\d{1,4}[-/.]\d\d?[-/.]\d|\d\d?:\d\d", first)
    if is_written or index.inferred_type in ("datetime", "date", "time", "timedelta64", "interval"):
        raise FrameError(
            "Its index holds times, but not as a DatetimeIndex, so they would be ignored. Convert "
            "it with pandas.to_datetime, or pass the values alone and give period_hours"
        )
    if isinstance(index, pandas.MultiIndex) and any(
        isinstance(level, pandas.DatetimeIndex | pandas.PeriodIndex) for level in index.levels
    ):
        raise FrameError("Its index has times beside other levels: unstack or drop those")
    return None


def zone_of(stamps: Any) -> str | None:
    """An offset, such as +01:00, is no zone: the stamps carry it."""
    if stamps.tz is None:
        return None
    name = re.sub(r"^tzfile\('(?:.*zoneinfo/)?(.*)'\)$", r"\1", str(stamps.tz))
    return name if name in available_timezones() else None


def as_csv(values: Any) -> tuple[bytes, dict[str, Any]]:
    """The file, and the options that leave the reader nothing to guess."""
    options: dict[str, Any] = {"decimal": ".", "encoding": "utf-8"}
    is_named = values.ndim > 1 or isinstance(values.name, str)
    frame = values if values.ndim > 1 else values.to_frame(values.name if is_named else "value")
    if (stamps := stamps_of(frame.index)) is not None:
        frame = frame.set_axis([stamp.isoformat() for stamp in stamps])
        frame = frame.reset_index(names="time", allow_duplicates=True)
        options |= {"stamps": "start"} | ({"timezone": zone} if (zone := zone_of(stamps)) else {})
    elif (empty := frame.isna().all(axis=1).to_numpy()).any():
        # In a file this would be a blank line, which at either end is no period at all.
        raise FrameError(f"It has no value at index {frame.index[empty.argmax()]}: fill or drop it")
    elif values.ndim > 1:
        frame = _with_names(frame)
    # A column of bus numbers with a gap has become floats, and 7.0 is not the bus 7.
    text = frame.convert_dtypes().to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC)
    return text.encode(), options


def records_of(frame: Any) -> list[dict[str, Any]]:
    """An item for each row. An empty cell leaves its field out."""
    import pandas

    if not frame.columns.is_unique:
        raise FrameError("Two of its columns have one name: rename one")
    return [
        {
            str(field): cell
            for field, cell in row.items()
            if not (pandas.api.types.is_scalar(cell) and pandas.isna(cell))
        }
        for row in _with_names(frame).convert_dtypes().to_dict("records")
    ]


def _with_names(frame: Any) -> Any:
    """With its index as columns, unless that only counts the rows or repeats a column."""
    if names := [name for name in frame.index.names if name is not None and name not in frame]:
        return frame.reset_index(names)
    is_nameless = not any(str(column).lower() == "name" for column in frame.columns)
    if is_nameless and frame.index.name is None and frame.index.inferred_type == "string":
        return frame.reset_index(names="name")
    return frame
