"""A whole system as one xlsx workbook, which reads back to the same system.

layout    which sheet holds what
reading   the lists and series, through the same readers as tables and series files
settings  the sheet of single values, such as `base_mva` and `start`
writing   the sheets, laid out to be edited
periods   the column that places a series' rows in time
"""

from formats.system_workbook.reading import looks_like_system_workbook, read_system_workbook
from formats.system_workbook.writing import write_system_workbook

__all__ = ["looks_like_system_workbook", "read_system_workbook", "write_system_workbook"]
