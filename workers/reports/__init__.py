"""A run or a study as a page for a person to read."""

from workers.reports.run import run_report
from workers.reports.study import study_report

__all__ = ["run_report", "study_report"]
