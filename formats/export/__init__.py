"""A result as tables, and tables as CSV or as a workbook."""

from formats.export.delimited import csv_chunks
from formats.export.tables import result_tables
from formats.export.workbook import write_workbook

__all__ = ["csv_chunks", "result_tables", "write_workbook"]
