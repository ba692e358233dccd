"""What every result is made of."""

import math
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict, Field

_NORMAL_95 = 1.959963984540054
_UNBOUNDED_RESIDUAL = 1e300


class ResultModel(BaseModel):
    """A part of a result. A figure that does not exist is null, never NaN."""

    model_config = ConfigDict(
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        json_schema_serialization_defaults_required=True,
    )


class Check(ResultModel):
    """A property of the result, recomputed by code apart from the solver."""

    name: str
    passed: bool
    residual: float
    """The worst miss, relative to the size of what was compared."""

    @classmethod
    def of(cls, name: str, miss: ArrayLike, scale: ArrayLike = 1, tolerance: float = 1e-7) -> Self:
        """Pass if every `miss` is within `tolerance` of its `scale` (or of 1, if that is more)."""
        relative = np.abs(miss) / np.maximum(np.abs(scale), 1.0)
        residual = float(np.max(relative, initial=0.0))
        if not math.isfinite(residual):
            residual = _UNBOUNDED_RESIDUAL
        return cls(name=name, passed=residual <= tolerance, residual=residual)


class Notice(ResultModel):
    """A warning: something that a reader of the result should know."""

    code: str
    message: str


class Estimate(ResultModel):
    """A sampled figure. An exact one has a standard error of 0."""

    mean: float
    standard_error: float
    ci95: list[float]
    """The 95% confidence interval, as [low, high]."""

    @classmethod
    def of(cls, mean: float, standard_error: float = 0.0) -> Self:
        reach = _NORMAL_95 * standard_error
        return cls(mean=mean, standard_error=standard_error, ci95=[mean - reach, mean + reach])


class EngineResult(ResultModel):
    """An engine's whole answer. Each adds `engine: Literal[its name]`, for typed clients."""

    checks: list[Check] = []
    warnings: list[Notice] = []


def nullable(values: ArrayLike) -> list[float | None]:
    """A series for a result, with null where the array holds NaN."""
    return [None if math.isnan(value) else value for value in np.asarray(values, float).tolist()]


def left_out_of_summary() -> Any:
    """The default of a participant's series, which `"detail": "summary"` omits."""
    return Field(default=None, exclude_if=lambda series: series is None)


def first_few(items: Sequence[object], most: int = 5) -> str:
    """A list short enough for a message: "A, B, C, D, E and 7 more"."""
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + rest
