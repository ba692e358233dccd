"""A case's tables as a `system`."""

import math
from collections.abc import Iterable
from typing import Any

from engines.base.fields import Location
from engines.base.results import Notice
from formats.matpower.case import Case
from formats.matpower.costs import cost_fields
from formats.matpower.matrices import Row
from formats.matpower.tokens import refuse_line
from formats.system_draft import ISOLATED_BUSES, SystemDraft

_REFERENCE, _ISOLATED = 3, 4
_DC_PMAX = 11
# LOSS0 and LOSS1.
_DC_LOSSES = slice(15, 17)
# MATPOWER leaves out a limit this large.
_NO_RATING_MW = 1e10
_UNLIMITED_OUTPUT_MW = 1e7
_EXTENSIONS = ("A", "N", "if", "reserves", "softlims", "userfcn", "dclinecost")
_COST_FIELDS = ("cost", "cost_slope", "fixed_cost", "blocks")
_WARNINGS = {
    "isolated_buses": ISOLATED_BUSES,
    "dispatchable_loads": "Dispatchable loads are read as generators of negative output, so "
    "their benefit lowers total_cost and load_scale does not apply to them",
    "unlimited_output": f"An infinite output limit is read as {_UNLIMITED_OUTPUT_MW:,.0f} MW",
    "angle_limits_ignored": "Angle limits are not modelled, and some could bind before the "
    "branch's rating does",
    "dc_lines_ignored": "DC lines whose rows end before PMAX carry nothing",
    "dc_losses_ignored": "DC lines are read as lossless links, and some have losses",
    "extensions_ignored": "Added constraints, costs, interface limits, reserves and soft limits "
    "are not modelled",
}


class Conversion:
    """The system, what was lost on the way, and where each part came from."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._base_mva = case.tables["baseMVA"][0].at(1, "baseMVA")
        self._bus_types: dict[str, int] = {}
        self._draft = SystemDraft(self._base_mva, case.lines["baseMVA"])
        for row in case.tables["bus"]:
            self._add_bus(row)
        if not self.system["buses"]:
            refuse_line(case.lines["bus"], "no bus is in service. Give one of type 1, 2 or 3")
        for number, row in enumerate(case.tables["branch"], 1):
            self._add_branch(number, row)
        for number, (row, cost) in enumerate(self._generator_rows(), 1):
            self._add_generator(number, row, cost)
        for number, row in enumerate(case.tables.get("dcline", ()), 1):
            self._add_dc_line(number, row)
        for name, line in case.lines.items():
            if name in _EXTENSIONS:
                self._draft.note("extensions_ignored", line)

    @property
    def system(self) -> dict[str, Any]:
        return self._draft.system

    @property
    def warnings(self) -> list[Notice]:
        return self._draft.warnings(_WARNINGS)

    def locate(self, location: Location) -> str:
        return self._draft.locate(location)

    def _add_bus(self, row: Row) -> None:
        name = str(row.whole(1, "BUS_I", 0))
        if name in self._bus_types:
            refuse_line(row.line, f"bus {name} is listed twice. Renumber or remove one")
        self._bus_types[name] = row.whole(2, "BUS_TYPE", 1, _ISOLATED)
        if self._bus_types[name] == _ISOLATED:
            self._draft.note("isolated_buses", row.line)
            return
        self._draft.add("buses", name, row.line)
        if demand_mw := row.at(3, "PD") + row.at(5, "GS"):
            self._draft.add("loads", {"name": name, "bus": name, "demand_mw": demand_mw}, row.line)

    def _bus_at(self, row: Row, column: int, name: str) -> str | None:
        """The bus that a row names; None if it is isolated."""
        bus = str(row.whole(column, name, 0))
        if bus not in self._bus_types:
            refuse_line(row.line, f"{name} is {bus}, which is not in the bus table. Add it")
        return None if self._bus_types[bus] == _ISOLATED else bus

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
        self._draft.add("lines", line, row.line)
        if self._angle_could_bind(row, line):
            self._draft.note("angle_limits_ignored", row.line)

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

    def _generator_rows(self) -> Iterable[tuple[Row, Row | None]]:
        units, costs = self._case.tables["gen"], self._case.tables.get("gencost")
        if not costs:
            return ((unit, None) for unit in units)
        if len(costs) not in (len(units), 2 * len(units)):
            refuse_line(
                self._case.lines["gencost"],
                f"gencost has {len(costs)} rows and gen has {len(units)}. "
                "Give one for each generator, or two with reactive costs",
            )
        return zip(units, costs, strict=False)

    def _add_generator(self, number: int, row: Row, cost: Row | None) -> None:
        if row.at(8, "GEN_STATUS") <= 0 or (bus := self._bus_at(row, 1, "GEN_BUS")) is None:
            return
        min_mw, max_mw = self._limits_mw(row, min_column=10, max_column=9)
        if min_mw < 0 and max_mw == 0:
            self._draft.note("dispatchable_loads", row.line)
        generator = {"name": f"G{number}", "bus": bus, "min_mw": min_mw, "max_mw": max_mw}
        if cost:
            generator |= cost_fields(cost, min_mw, max_mw)
        else:
            generator["scheduled_mw"] = row.at(2, "PG")
            if self._bus_types[bus] == _REFERENCE:
                generator["swing"] = True
        cost_lines = dict.fromkeys(_COST_FIELDS, cost.line) if cost else None
        self._draft.add("generators", generator, row.line, cost_lines)

    def _limits_mw(self, row: Row, *, min_column: int, max_column: int) -> tuple[float, float]:
        max_mw = row.at(max_column, "PMAX", infinite=True)
        min_mw = row.at(min_column, "PMIN", infinite=True)
        if max_mw == math.inf or min_mw == -math.inf:
            self._draft.note("unlimited_output", row.line)
            max_mw = _UNLIMITED_OUTPUT_MW if max_mw == math.inf else max_mw
            min_mw = -_UNLIMITED_OUTPUT_MW if min_mw == -math.inf else min_mw
        if max_mw < min_mw:
            refuse_line(row.line, f"PMAX ({max_mw:g}) is under PMIN ({min_mw:g}). Correct one")
        return min_mw, max_mw

    def _add_dc_line(self, number: int, row: Row) -> None:
        if row.at(3, "BR_STATUS") <= 0:
            return
        if len(row.numbers) < _DC_PMAX:
            self._draft.note("dc_lines_ignored", row.line)
            return
        from_bus, to_bus = self._bus_at(row, 1, "F_BUS"), self._bus_at(row, 2, "T_BUS")
        if from_bus is None or to_bus is None:
            return
        min_mw, max_mw = self._limits_mw(row, min_column=10, max_column=_DC_PMAX)
        link = {
            "name": f"DC{number}",
            "from_bus": from_bus,
            "to_bus": to_bus,
            "capacity_mw": max_mw,
            "reverse_capacity_mw": 0.0 - min_mw,
        }
        if not self._case.tables.get("gencost"):
            link["scheduled_mw"] = row.at(4, "PF")
        self._draft.add("links", link, row.line)
        if any(row.numbers[_DC_LOSSES]):
            self._draft.note("dc_losses_ignored", row.line)
