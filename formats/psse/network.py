"""The buses of a case, and the system that its other records are added to."""

from typing import Any, NamedTuple

from formats.files import FileError
from formats.psse.records import Record
from formats.psse.sections import RawFile
from formats.system_draft import SystemDraft

LOAD_BUS, SWING_BUS, _ISOLATED = 1, 3, 4
_NUMBERS = range(1, 10**15)


class Bus(NamedTuple):
    name: str
    kind: int
    base_kv: float

    @property
    def in_service(self) -> bool:
        return self.kind != _ISOLATED


class Network:
    def __init__(self, raw: RawFile) -> None:
        self.raw = raw
        self.draft = SystemDraft(raw.base_mva, raw.header_line)
        self._buses: dict[float, Bus] = {}
        self._first_lines: dict[tuple[str, str], int] = {}
        for (record,) in raw.records("bus"):
            self._add_bus(record)
        if not self.draft.system["buses"]:
            raise FileError("The file has no bus in service. Give one of type 1, 2 or 3")

    def bus_at(self, record: Record, position: int, name: str) -> Bus:
        """A minus sign only marks the end at which a branch is metered."""
        number = abs(record.number(position, name))
        if number not in self._buses:
            record.refuse(f"{name} is {number:.15g}, which is not in the bus data. Add that bus")
        return self._buses[number]

    def require_new(self, what: str, name: str, record: Record) -> None:
        if (first := self._first_lines.setdefault((what, name), record.line)) != record.line:
            record.refuse(
                f"line {first} already gives the {what} {name[:60]}. Rename or remove one"
            )

    def add_line(self, line: dict[str, Any], record: Record, **others: int) -> None:
        """`others` gives the lines of the fields that stand in a later record."""
        if line["from_bus"] == line["to_bus"]:
            self.draft.note("self_loops", record.line)
            return
        self.require_new("branch", line["name"], record)
        self.draft.add("lines", line, record.line, others or None)

    def _add_bus(self, record: Record) -> None:
        number = record.whole(1, "I", _NUMBERS)
        self.require_new("bus", str(number), record)
        base_kv = record.number(3, "BASKV", 0.0)
        # A solved case can mark a generator bus at its reactive limit as -2.
        kind = 2 if record.text(4) == "-2" else record.whole(4, "IDE", range(1, 5), LOAD_BUS)
        bus = self._buses[number] = Bus(str(number), kind, base_kv)
        if bus.in_service:
            self.draft.add("buses", bus.name, record.line)
        else:
            self.draft.note("isolated_buses", record.line)
