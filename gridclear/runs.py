"""One run: its result, its tables and its files."""

import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from gridclear import tables
from gridclear.connection import Connection, one_step
from gridclear.submissions import Submission

if TYPE_CHECKING:
    import pandas


class Run(Submission):
    """What it holds is fetched when it is first asked for."""

    collection = "/v1/runs"
    _FILES: ClassVar = {".html": "report", ".xlsx": "result.xlsx", ".json": "result"}

    def __init__(self, connection: Connection, record: dict[str, Any]) -> None:
        # A quick run is answered with its result.
        if result := record.pop("result", None):
            self.result = result
        super().__init__(connection, record)

    @cached_property
    def result(self) -> dict[str, Any]:
        """The engine's result, as plain data."""
        return dict(self._get("result"))

    @cached_property
    def input(self) -> dict[str, Any]:
        """The input that was solved, with its files read in, and its defaults and seed."""
        return dict(self._get("input"))

    def request(self) -> dict[str, Any]:
        """A new copy of the request that repeats this run, to change and give to `runs.post`."""
        return dict(self._get("request"))

    @property
    def findings(self) -> str:
        """What it found, in two or three sentences."""
        return " ".join(self._summary["findings"])

    @property
    def figures(self) -> dict[str, float | None]:
        """The headline figures by name. The table `summary` has their units and errors."""
        return {figure["name"]: figure["value"] for figure in self._summary["figures"]}

    @property
    def warnings(self) -> list[dict[str, str]]:
        if self.status != "succeeded":
            return list(self.record["warnings"])
        return list((vars(self).get("result") or self._summary)["warnings"])

    @property
    def table_names(self) -> list[str]:
        return list(self._headings)

    def table(self, name: str = "summary") -> "pandas.DataFrame":
        """One of `table_names`. It needs pandas."""
        tables.require_pandas()
        content = self._csv(name)
        return tables.frame_of(content, self._headings[name], lambda: self.input.get("timezone"))

    def rows(self, name: str = "summary") -> list[dict[str, Any]]:
        """The same table without pandas."""
        return tables.rows_of(self._csv(name), self._headings[name])

    def save(self, path: str | os.PathLike[str], table: str = "summary") -> Path:
        """The report as .html, every table as .xlsx, the result as .json, or `table` as .csv."""
        return self._save(path, {".csv": f"tables/{one_step(table)}.csv"})

    def compare(self, other: "Run | str") -> dict[str, Any]:
        """The `inputs` that differ from another run's, and the `figures` of both."""
        other_id = other.id if isinstance(other, Run) else one_step(other)
        return dict(self._get(f"compare/{other_id}"))

    def read(self, part: str) -> bytes:
        """The body of a route under the run's own, such as `result` or `report`."""
        return self._connection.content(f"{self._path}/{part}")

    def _get(self, part: str) -> Any:
        return self._connection.json("GET", f"{self._path}/{part}")

    def _csv(self, name: str) -> bytes:
        return self.read(f"tables/{one_step(name)}.csv")

    @cached_property
    def _summary(self) -> Any:
        return self._get("summary")

    @cached_property
    def _headings(self) -> dict[str, Any]:
        return {heading["name"]: heading for heading in self._get("tables")["items"]}

    def _why_not_succeeded(self) -> str:
        return "failed ({code}): {message}".format(**self.record["error"])
