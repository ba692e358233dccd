"""Validation of a large input, which could hold more faults than there is time to list."""

from functools import cache
from typing import Any

from pydantic import BaseModel
from pydantic_core import SchemaValidator


@cache
def failing_fast(model: type[BaseModel]) -> SchemaValidator:
    """The model's validator, but each list and mapping stops at its first faulty item."""
    # Left to itself, pydantic would reuse each model's own validator.
    return SchemaValidator(_failing_fast(model.__pydantic_core_schema__), _use_prebuilt=False)


def _failing_fast(schema: Any) -> Any:
    if type(schema) is list:
        return [_failing_fast(item) for item in schema]
    if type(schema) is not dict:
        return schema
    copied = {key: _failing_fast(value) for key, value in schema.items()}
    if "items_schema" in schema or "values_schema" in schema:
        copied["fail_fast"] = True
    return copied
