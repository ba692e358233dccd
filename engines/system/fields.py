"""Field types that only a system's items have."""

from typing import Annotated, Any, TypeVar

from pydantic import Field

T = TypeVar("T")

Flag = Annotated[bool, Field(strict=True)]


def sparing(default: T) -> T:
    """A default that is not written out: a large system has many fields that few items use."""

    def is_default(value: Any) -> bool:
        return bool(value == default)

    return Field(default=default, exclude_if=is_default)
