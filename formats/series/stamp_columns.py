"""A whole column of stamps. A long one repeats its dates and its times, so each is read once."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from formats.series.stamps import parse_stamp
from formats.sheets.sheet import Cell

UNSTATED = -(10**9)
# The ordinal of a cell that has no date, or is no stamp at all.
NO_DATE = -1

_NO_STAMP = (NO_DATE,) * 3 + (UNSTATED,) * 3
# Halves that mean the same whatever the other half is.
_DATE = re.compile(r"[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{1,4}")
_CLOCK = re.compile(
    r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]{1,9})?)?(?: [AP]M)?(?:Z|[-+][0-9]{2}:?[0-9]{2})?"
)
_MOST_REMEMBERED = 100_000

Numbers = NDArray[np.int32]


def numbers_of(cell: Cell) -> tuple[int, ...]:
    """Three ordinals, the time of day, the offset and the time of its end."""
    if (stamp := parse_stamp(cell)) is None:
        return _NO_STAMP
    clock = stamp.seconds, stamp.utc_offset, stamp.until.seconds if stamp.until else None
    return *(stamp.days or _NO_STAMP[:3]), *[UNSTATED if at is None else at for at in clock]


class _Halves(dict[str, bytes]):
    """The numbers that a date or a time of day gives, or those of no stamp if it is not plain."""

    def __init__(self, plain: re.Pattern[str], whole: str, part: slice) -> None:
        self._plain, self._whole, self._part = plain, whole, part

    def __missing__(self, half: str) -> bytes:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        numbers = numbers_of(self._whole.format(half)) if self._plain.fullmatch(half) else _NO_STAMP
        self[half] = np.array(numbers[self._part], np.int32).tobytes()
        return self[half]

    def numbers(self, halves: Sequence[str]) -> Numbers:
        return np.frombuffer(b"".join(map(self.__getitem__, halves)), np.int32).reshape(-1, 3)


class StampReader:
    def __init__(self) -> None:
        self._dates = _Halves(_DATE, "{} 00:00", slice(3))
        self._clocks = _Halves(_CLOCK, "2000-01-01 {}", slice(3, 6))

    def read(self, cells: list[Any]) -> Numbers:
        """`numbers_of` each cell."""
        numbers = np.full((len(cells), 6), _NO_STAMP, np.int32)
        if set(map(type, cells)) == {str}:
            between = "T" if "T" in cells[-1] else " "
            if _DATE.match(cells[-1]) and between in cells[-1]:
                numbers[:, :3] = self._dates.numbers([cell.partition(between)[0] for cell in cells])
                numbers[:, 3:] = self._clocks.numbers(
                    [cell.partition(between)[2] for cell in cells]
                )
        unread = np.flatnonzero((numbers[:, 0] == NO_DATE) | (numbers[:, 3] == UNSTATED))
        if others := [cells[at] for at in unread.tolist()]:
            known = {cell: numbers_of(cell) for cell in set(others) if isinstance(cell, str)}
            numbers[unread] = [known.get(cell) or numbers_of(cell) for cell in others]
        return numbers
