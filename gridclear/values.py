"""The values of numpy, pandas and the standard library, as JSON can hold them."""

from collections.abc import Mapping
from datetime import date, tzinfo
from decimal import Decimal
from typing import Any

from gridclear.frames import is_pandas


def plain(value: Any) -> Any:
    if value is None or type(value) in (str, int, float, bool):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return list(map(plain, value))
    # A Series is refused here, since its index would be lost.
    if hasattr(value, "tolist") and not is_pandas(value):
        # numpy would give a time in nanoseconds as a whole number.
        is_time = type(value).__module__ == "numpy" and value.dtype.kind == "M"
        return plain((value.astype("datetime64[us]") if is_time else value).tolist())
    return _scalar(value)


def _scalar(value: Any) -> Any:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, tzinfo):
        return str(value)
    if isinstance(value, str | int | float):
        return value
    if type(value).__name__ == "NAType":
        return None
    raise TypeError(f"A {type(value).__name__} cannot be sent here: give numbers, text or lists")
