"""Branches, switches and transformers as lines."""

import math
from typing import Any

from formats.psse.network import Bus, Network
from formats.psse.records import Record

_SWITCH_REACTANCE = 1e-4
# CW: how a winding's voltage is given.
_IN_KV, _OF_NOMINAL_KV = 2, 3
# CZ: how the impedance between two windings is given.
_ON_SYSTEM_BASE, _AS_LOAD_LOSS = 1, 3
# A three-winding transformer's STAT, and the winding that it opens.
_OPEN_WINDING = {2: 2, 3: 3, 4: 1}
_PAIRS = ("1-2", "2-3", "3-1")


def add_branches(network: Network) -> None:
    raw = network.raw
    for (record,) in raw.records("branch"):
        if record.is_on(raw.layout.branch_status, "ST"):
            _add_branch(network, record, record.number(5, "X"), raw.layout.branch_rating)
    for (record,) in raw.records("system switching device"):
        # A status of 2 is stuck closed.
        if record.whole(17, "STAT", range(3), 1):
            _add_branch(network, record, record.number(4, "X", _SWITCH_REACTANCE), 5)
    for head, impedances, *windings in raw.records("transformer"):
        add = _add_two_windings if len(windings) == 2 else _add_three_windings
        add(network, head, impedances, windings)


def _add_branch(network: Network, record: Record, reactance: float, rating: int) -> None:
    ends = _ends(network, record, "IJ")
    if all(bus.in_service for bus in ends):
        line = {
            "name": _name(ends, record),
            "from_bus": ends[0].name,
            "to_bus": ends[1].name,
            "reactance": reactance,
            "capacity_mw": record.number(rating, "the first rating", 0.0) or None,
        }
        network.add_line(line, record)


def _ends(network: Network, record: Record, names: str) -> list[Bus]:
    return [network.bus_at(record, position, name) for position, name in enumerate(names, 1)]


def _name(ends: list[Bus], record: Record, position: int = 3) -> str:
    return "-".join([*(bus.name for bus in ends), record.text(position, "1")])


def _add_two_windings(
    network: Network, head: Record, impedances: Record, windings: list[Record]
) -> None:
    if not head.is_on(12, "STAT"):
        return
    ends = _ends(network, head, "IJ")
    if not all(bus.in_service for bus in ends):
        return
    first, second = (_ratio(head, *pair) for pair in zip(windings, ends, strict=True))
    line = {
        "name": _name(ends, head, 4),
        "from_bus": ends[0].name,
        "to_bus": ends[1].name,
        # The impedance lies between the two ratios, so moving one across it scales it.
        "reactance": _reactance(network, head, impedances, 0) * second**2,
        "tap_ratio": first / second,
    }
    _add_winding(network, line, head, impedances, windings[0])


def _add_three_windings(
    network: Network, head: Record, impedances: Record, windings: list[Record]
) -> None:
    if not (status := head.whole(12, "STAT", range(5), 1)):
        return
    ends = _ends(network, head, "IJK")
    closed = [n for n in range(3) if ends[n].in_service and n + 1 != _OPEN_WINDING.get(status)]
    if not closed:
        return
    network.require_new("transformer", star := _name(ends, head, 4), head)
    network.draft.add("buses", star, head.line)
    between = [_reactance(network, head, impedances, pair) for pair in range(3)]
    for n in closed:
        reactance = (between[n] + between[n - 1] - between[n - 2]) / 2
        line = {
            "name": f"{star}:{n + 1}",
            "from_bus": ends[n].name,
            "to_bus": star,
            # Where two pairs add up to the third, only rounding is left.
            "reactance": reactance if abs(reactance) > 1e-12 * max(map(abs, between)) else 0.0,
            "tap_ratio": _ratio(head, windings[n], ends[n]),
        }
        _add_winding(network, line, head, impedances, windings[n])


def _add_winding(
    network: Network, line: dict[str, Any], head: Record, impedances: Record, winding: Record
) -> None:
    line["capacity_mw"] = winding.number(4, "the first rating", 0.0) or None
    line["shift_degrees"] = winding.number(3, "ANG", 0.0)
    others = dict.fromkeys(("tap_ratio", "capacity_mw", "shift_degrees"), winding.line)
    network.add_line(line, head, reactance=impedances.line, **others)


def _ratio(head: Record, winding: Record, bus: Bus) -> float:
    """The winding's voltage, per unit of its bus's base."""
    code = head.whole(5, "CW", range(1, 4), 1)
    # MATPOWER writes a ratio of 0 for a transformer at its nominal one.
    ratio = winding.number(1, "WINDV", 0.0)
    if code == _IN_KV and not ratio:
        return 1.0
    ratio = ratio or 1.0
    nominal_kv = winding.number(2, "NOMV", 0.0) if code == _OF_NOMINAL_KV else 0.0
    if code == _IN_KV or nominal_kv:
        if bus.base_kv <= 0:
            winding.refuse(f"with CW {code} this needs the base voltage of bus {bus.name}. Give it")
        ratio *= (nominal_kv or 1.0) / bus.base_kv
    if not 1e-3 <= ratio <= 1e3:
        winding.refuse(
            f"this winding is at {ratio:g} times the base voltage of bus {bus.name}. "
            f"Check WINDV, and CW on line {head.line}"
        )
    return ratio


def _reactance(network: Network, head: Record, impedances: Record, pair: int) -> float:
    """Between a pair of windings, per unit on the system's base."""
    code, label, first = head.whole(6, "CZ", range(1, 4), 1), _PAIRS[pair], 3 * pair + 1
    reactance = impedances.number(first + 1, f"X{label}")
    if code == _ON_SYSTEM_BASE:
        return reactance
    base_mva = network.raw.base_mva
    pair_mva = impedances.positive(first + 2, f"SBASE{label}", base_mva)
    if code == _AS_LOAD_LOSS:
        resistance = impedances.number(first, f"R{label}", 0.0) / 1e6 / pair_mva
        if abs(resistance) > abs(reactance):
            impedances.refuse(
                f"with CZ 3, the load loss R{label} gives more resistance than the whole "
                f"impedance X{label}. Give the loss in watts"
            )
        reactance = math.sqrt(reactance**2 - resistance**2)
    return reactance * base_mva / pair_mva
