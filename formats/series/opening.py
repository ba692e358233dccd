"""With no times to tell, a first value that is lost or spoilt would shift a series unnoticed."""

import re

from engines.base.results import Notice
from formats.series.table import Table
from formats.sheets.sheet import quoted

# Words and then a number that is not a year.
_LIKE_A_VALUE = re.compile(r"\D{1,40}[ ~<>=](?!(?:19|20)\d\d$)-?\d[\d.,]{0,40}")


def doubts_of_opening(table: Table) -> list[Notice]:
    if table.header_row is None or len(table.headers) > 1:
        return []
    numbers, first = table.sheet.row_numbers, table.body.start
    begins = f"The series begins in row {numbers[first]}."
    if table.header_row and _LIKE_A_VALUE.fullmatch(header := table.headers[0]):
        message = (
            f"Row {numbers[table.header_row]} was taken for a header, not for a value: "
            f"{quoted(header)}. {begins}"
        )
        return [Notice(code="header_assumed", message=message)]
    # A double-spaced file has an empty row under every other.
    spacing = numbers[first + 1] - numbers[first] if len(table) > 1 else 1
    if numbers[first] - numbers[first - 1] > spacing:
        message = (
            f"Row {numbers[first - 1] + 1}, under the header, has no value and was not taken for "
            f"a period. {begins}"
        )
        return [Notice(code="rows_ignored", message=message)]
    return []
