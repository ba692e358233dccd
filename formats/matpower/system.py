"""A case's tables as the `system` of a nodal market."""

import math
from collections import defaultdict
from typing import Any

from engines.base.fields import Location
from engines.base.results import Notice, first_few
from formats.matpower.case import Case
from formats.matpower.costs import cost_fields
from formats.matpower.matrices import Row
from formats.matpower.tokens import refuse_line

_ISOLATED = 4
# MATPOWER leaves out a limit this large.
_NO_RATING_MW = 1e10
_UNLIMITED_OUTPUT_MW = 1e7
_EXTENSIONS = ("A", "N", "if", "reserves", "softlims", "userfcn")
_COST_FIELDS = ("cost", "cost_slope", "fixed_cost", "blocks")
_WARNINGS = {
    "isolated_buses": "Isolated buses (type 4) are left out, with all that is connected to them",
    "dispatchable_loads": "Dispatchable loads are read as generators of negative output, so "
    "their benefit lowers total_cost and load_scale does not apply to them",
    "unlimited_output": f"An infinite output limit is read as {_UNLIMITED_OUTPUT_MW:,.0f} MW",
    "angle_limits_ignored": "Angle limits are not modelled, and some could bind before the "
    "branch's rating does",
    "dc_lines_ignored": "DC lines are not modelled, so those in service carry nothing",
    "extensions_ignored": "Added constraints, costs, interface limits, reserves and soft limits "
    "are not modelled",
}


class Conversion:
    """The system, what was lost on the way, and where each part came from."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._base_mva = case.tables["baseMVA"][0].at(1, "baseMVA")
        self._in_service: dict[int, bool] = {}
        self._items: dict[str, list[Any]] = {
            part: [] for part in ("buses", "lines", "generators", "loads")
        }
        self._origins: dict[str, list[int]] = defaultdict(list)
        self._noted: dict[str, list[int]] = defaultdict(list)
        for row in case.tables["bus"]:
            self._add_bus(row)
        if not self._items["buses"]:
            refuse_line(case.lines["bus"], "no bus is in service. Give one of type 1, 2 or 3")
        for number, row in enumerate(case.tables["branch"], 1):
            self._add_branch(number, row)
        for number, (row, cost) in enumerate(self._generator_rows(), 1):
            self._add_generator(number, row, cost)
        self._note_what_is_not_modelled()

    @property
    def system(self) -> dict[str, Any]:
        return {"base_mva": self._base_mva, **self._items}

    @property
    def warnings(self) -> list[Notice]:
        return [
            Notice(code=code, message=f"{text}: line{'s' * (len(lines) > 1)} {first_few(lines)}")
            for code, text in _WARNINGS.items()
            if (lines := self._noted[code])
        ]

    def locate(self, location: Location) -> str:
        match location:
            case ("base_mva", *_):
                return f"line {self._case.lines['baseMVA']}"
            case (str(part), int(index), *rest) if 0 <= index < len(self._items.get(part, ())):
                is_cost = rest and rest[0] in _COST_FIELDS
                return f"line {self._origins['costs' if is_cost else part][index]}"
        return ""

    def _add(self, part: str, row: Row, item: Any) -> None:
        self._items[part].append(item)
        self._origins[part].append(row.line)

    def _add_bus(self, row: Row) -> None:
        number = row.whole(1, "BUS_I", 0)
        if number in self._in_service:
            refuse_line(row.line, f"bus {number} is listed twice. Renumber or remove one")
        self._in_service[number] = row.whole(2, "BUS_TYPE", 1, _ISOLATED) != _ISOLATED
        if not self._in_service[number]:
            self._noted["isolated_buses"].append(row.line)
            return
        name = str(number)
        self._add("buses", row, name)
        if demand_mw := row.at(3, "PD") + row.at(5, "GS"):
            self._add("loads", row, {"name": name, "bus": name, "demand_mw": demand_mw})

    def _bus_at(self, row: Row, column: int, name: str) -> str | None:
        """The bus that a row names; None if it is isolated."""
        number = row.whole(column, name, 0)
        if number not in self._in_service:
            refuse_line(row.line, f"{name} is {number}, which is not in the bus table. Add it")
        return str(number) if self._in_service[number] else None

    def _add_branch(self, number: int, row: Row) -> None:
        if not row.whole(11, "BR_STATUS", 0, 1):
            return
        from_bus, to_bus = self._bus_at(row, 1, "F_BUS"), self._bus_at(row, 2, "T_BUS")
        if from_bus is None or to_bus is None:
            return
        rating_mw = row.at(6, "RATE_A", infinite=True)
        line = {
            "name": f"L{number}",
            "from_bus": from_bus,
            "to_bus": to_bus,
            "reactance": row.at(4, "BR_X"),
            "capacity_mw": rating_mw if rating_mw and rating_mw < _NO_RATING_MW else None,
            "tap_ratio": row.at(9, "TAP") or 1.0,
            "shift_degrees": row.at(10, "SHIFT"),
        }
        self._add("lines", row, line)
        if self._angle_could_bind(row, line):
            self._noted["angle_limits_ignored"].append(row.line)

    def _angle_could_bind(self, row: Row, line: dict[str, Any]) -> bool:
        # In version 1 these columns hold solved flows.
        limits = row.numbers[11:13] if self._case.version == "2" else ()
        if len(limits) < 2 or not any(limits) or self._base_mva <= 0:
            return False
        flow = (line["capacity_mw"] or math.inf) / self._base_mva
        reactance = abs(line["reactance"] * line["tap_ratio"])
        # A bus tie has no angle across it, even with no limit on its flow.
        reach = math.degrees(flow * reactance) if reactance else 0.0
        low, high = limits
        shift: float = line["shift_degrees"]
        return max(-360, shift - reach) < low or high < min(360, shift + reach)

    def _generator_rows(self) -> list[tuple[Row, Row]]:
        units, costs = self._case.tables["gen"], self._case.tables["gencost"]
        if len(costs) not in (len(units), 2 * len(units)):
            refuse_line(
                self._case.lines["gencost"],
                f"gencost has {len(costs)} rows and gen has {len(units)}. "
                "Give one for each generator, or two with reactive costs",
            )
        return list(zip(units, costs, strict=False))

    def _add_generator(self, number: int, row: Row, cost: Row) -> None:
        if row.at(8, "GEN_STATUS") <= 0 or (bus := self._bus_at(row, 1, "GEN_BUS")) is None:
            return
        max_mw, min_mw = row.at(9, "PMAX", infinite=True), row.at(10, "PMIN", infinite=True)
        if max_mw == math.inf or min_mw == -math.inf:
            self._noted["unlimited_output"].append(row.line)
            max_mw = _UNLIMITED_OUTPUT_MW if max_mw == math.inf else max_mw
            min_mw = -_UNLIMITED_OUTPUT_MW if min_mw == -math.inf else min_mw
        if max_mw < min_mw:
            refuse_line(row.line, f"PMAX ({max_mw:g}) is under PMIN ({min_mw:g}). Correct one")
        if min_mw < 0 and max_mw == 0:
            self._noted["dispatchable_loads"].append(row.line)
        generator = {"name": f"G{number}", "bus": bus, "min_mw": min_mw, "max_mw": max_mw}
        self._add("generators", row, generator | cost_fields(cost, min_mw, max_mw))
        self._origins["costs"].append(cost.line)

    def _note_what_is_not_modelled(self) -> None:
        case = self._case
        self._noted["dc_lines_ignored"] = [
            row.line for row in case.tables.get("dcline", ()) if row.at(3, "BR_STATUS") > 0
        ]
        self._noted["extensions_ignored"] = [
            line for name, line in case.lines.items() if name in _EXTENSIONS
        ]
