"""Series files, written and read in a line."""

from formats.files import FileOptions, Upload
from formats.series import read_series


def table(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def read(text, in_mw=True, **options):
    return read_series(Upload(text.encode(), FileOptions(**options)), in_mw=in_mw)


def codes(reading):
    return [warning.code for warning in reading.warnings]
