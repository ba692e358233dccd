"""A system being put together from a text file, with the line behind each of its parts."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from engines.base.fields import Location
from engines.base.results import Notice, first_few

ISOLATED_BUSES = "Isolated buses (type 4) are left out, with all that is connected to them"


class SystemDraft:
    def __init__(self, base_mva: float, line: int) -> None:
        self.system: dict[str, Any] = {
            "base_mva": base_mva,
            **{part: [] for part in ("buses", "lines", "generators", "loads")},
        }
        self._base_line = line
        self._origins: dict[str, list[tuple[int, Mapping[str, int] | None]]] = defaultdict(list)
        self._noted: dict[str, list[int]] = defaultdict(list)

    def add(self, part: str, item: Any, line: int, others: Mapping[str, int] | None = None) -> None:
        """`others` gives the lines of the fields that the item's own line does not hold."""
        self.system.setdefault(part, []).append(item)
        self._origins[part].append((line, others))

    def note(self, code: str, line: int) -> None:
        self._noted[code].append(line)

    def warnings(self, texts: Mapping[str, str]) -> list[Notice]:
        """One for each code that was noted, in the order of `texts`."""
        return [
            Notice(code=code, message=f"{text}: line{'s' * (len(lines) > 1)} {first_few(lines)}")
            for code, text in texts.items()
            if (lines := self._noted.get(code))
        ]

    def locate(self, location: Location) -> str:
        match location:
            case ("base_mva", *_):
                return f"line {self._base_line}"
            case (str(part), int(index), *rest) if 0 <= index < len(self._origins.get(part, ())):
                line, others = self._origins[part][index]
                return f"line {others.get(str(rest[0]), line) if others and rest else line}"
        return ""
