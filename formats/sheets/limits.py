"""How far a table may reach. Each limit is checked before room is made for what passes it."""

from formats.files import FileError, FileTooLargeError
from formats.settings import FormatSettings

# A column for each load of the largest network, and as many again by half.
MOST_COLUMNS = 150_000
# A cell takes several times the room as a field of an item that it takes in a series.
_ROOM_OF_A_FIELD = 4


def check_cells(cells: int, limits: FormatSettings) -> None:
    if cells > limits.max_file_cells:
        raise FileTooLargeError(
            f"The table spans more than {limits.max_file_cells:,} cells: delete stray cells "
            "far from it, send less, or raise GRIDCLEAR_MAX_FILE_CELLS"
        )


def check_rows(rows: int, limits: FormatSettings) -> None:
    if rows > limits.max_file_rows:
        raise FileTooLargeError(
            f"The table spans more than {limits.max_file_rows:,} rows: delete stray cells "
            "far below it, send less, or raise GRIDCLEAR_MAX_FILE_ROWS"
        )


def check_columns(columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise FileTooLargeError(
            f"A row has more than {MOST_COLUMNS:,} cells: give each period a row of its own"
        )


def check_list(rows: int, limits: FormatSettings) -> None:
    """The rows of one series, or of one table of items."""
    if rows > limits.max_list_items:
        raise FileError(
            f"The file has {rows:,} rows for one list, which holds at most "
            f"{limits.max_list_items:,} items (GRIDCLEAR_MAX_LIST_ITEMS): send fewer"
        )


def check_items(rows: int, width: int, limits: FormatSettings) -> None:
    check_list(rows, limits)
    if rows * width > (most := limits.max_file_cells // _ROOM_OF_A_FIELD):
        raise FileTooLargeError(
            f"A table of items may span {most:,} cells, a quarter of GRIDCLEAR_MAX_FILE_CELLS: "
            "delete the columns that give no field, send less, or raise that setting"
        )


def check_unrolled(periods: int, width: int, limits: FormatSettings) -> None:
    """Periods that run across become rows, which take twice the room of a file's own."""
    if periods > (most := limits.max_file_rows // 2):
        raise FileTooLargeError(
            f"The rows hold more than {most:,} periods in all, half of GRIDCLEAR_MAX_FILE_ROWS: "
            "send fewer rows, or raise that setting"
        )
    check_cells(periods * width, limits)
