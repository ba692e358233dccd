"""A run as it is sent."""

import operator
from functools import reduce
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Field

from api.proxy.prefix import Link
from engines.catalog import ENGINES
from store.records import Record, RunRecord, Status

if TYPE_CHECKING:
    AnyResult = Any
else:
    AnyResult = Annotated[
        reduce(operator.or_, (engine.result_model for engine in ENGINES.values())),
        Field(discriminator="engine"),
    ]


class Run(RunRecord):
    links: dict[str, Link]
    """What can be fetched or done next."""

    @classmethod
    def of(cls, record: RunRecord) -> Self:
        here = f"/v1/runs/{record.id}"
        links = {
            "self": here,
            **{part: f"{here}/{part}" for part in ("input", "request", "result")},
        }
        if not record.status.is_final:
            links["cancel"] = f"{here}/cancel"
        if record.status is Status.SUCCEEDED:
            links |= {
                "summary": f"{here}/summary",
                "tables": f"{here}/tables",
                "workbook": f"{here}/result.xlsx",
                "report": f"{here}/report",
            }
        return cls(**vars(record), links=links)


class FinishedRun(Run):
    result: AnyResult | None
    """Null unless the run succeeded."""


class RunPage(Record):
    items: list[Run]
    next_cursor: str | None
    """Pass it as `cursor` for the next page. Null on the last."""
