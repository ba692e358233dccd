"""One study: a run for each point of a sweep, and the table that compares them."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from gridclear.runs import Run
from gridclear.submissions import Submission, Submissions
from gridclear.tables import require_pandas

if TYPE_CHECKING:
    import pandas


class Study(Submission):
    collection = "/v1/studies"
    _FILES: ClassVar = {
        ".html": "report",
        ".xlsx": "table.xlsx",
        ".csv": "table.csv",
        ".json": "table",
    }

    @property
    def comparison(self) -> dict[str, Any]:
        """The table as the HTTP API gives it, with a row for each point, finished or not."""
        return dict(self._connection.json("GET", f"{self._path}/table"))

    @property
    def warnings(self) -> list[dict[str, str]]:
        """Its own, one if points failed, and the first of each code among the points'."""
        comparison = self.comparison
        of_points: dict[str, dict[str, str]] = {}
        if self.record["failed"]:
            message = f"The study {_failures(comparison)}"
            of_points["points_failed"] = {"code": "points_failed", "message": message}
        for row in comparison["rows"]:
            for each in row["warnings"]:
                message = f"Point {row['point']}: {each['message']}"
                of_points.setdefault(each["code"], each | {"message": message})
        return [*comparison["study"]["warnings"], *of_points.values()]

    def rows(self) -> list[dict[str, Any]]:
        """For each point: what was varied, its status, and its headline figures."""
        return list(_rows(self.comparison))

    def table(self) -> "pandas.DataFrame":
        """The same rows with pandas. `attrs["units"]` has each figure's unit."""
        comparison = self.comparison
        frame = require_pandas().DataFrame(_rows(comparison))
        frame.attrs["units"] = {
            each["name"]: each["unit"] for each in comparison["figures"] if each["unit"]
        }
        return frame

    def runs(self) -> list[Run]:
        """The run of each point, in the table's order."""
        return list(Submissions(self._connection, Run).list(study=self.id, limit=500))[::-1]

    def save(self, path: str | os.PathLike[str]) -> Path:
        """The report as .html, or the table as .xlsx, .csv or .json."""
        return self._save(path, {})

    def _why_not_succeeded(self) -> str:
        return _failures(self.comparison)


def _failures(comparison: dict[str, Any]) -> str:
    failed = [row for row in comparison["rows"] if row["error"]]
    firsts = (". Point {point} ({error[code]}): {error[message]}".format(**row) for row in failed)
    return f"failed at {len(failed):,} of {len(comparison['rows']):,} points{next(firsts, '')}"


def _rows(comparison: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for row in comparison["rows"]:
        cells = {"point": row["point"], **row["values"], "status": row["status"]}
        for figure in comparison["figures"]:
            name = figure["name"]
            cells[name] = row["figures"].get(name)
            if figure["sampled"]:
                cells[f"{name}_standard_error"] = row["standard_errors"].get(name)
        yield cells | {"error": row["error"] and row["error"]["message"], "run_id": row["run_id"]}
