"""Loads, shunts, generators and two-terminal DC lines."""

from collections import defaultdict
from collections.abc import Iterator

from formats.psse.network import LOAD_BUS, SWING_BUS, Bus, Network
from formats.psse.records import Record

_DEFAULT_LIMIT_MW = 9999.0
_BLOCKED, _BY_CURRENT = 0, 2


def add_injections(network: Network) -> None:
    _add_loads(network)
    for (record,) in network.raw.records("generator"):
        _add_generator(network, record)
    for number, records in enumerate(network.raw.records("two-terminal DC"), 1):
        _add_dc_line(network, number, *records)


def _add_loads(network: Network) -> None:
    """One for each bus that has any, named as the bus and located at its first record."""
    demand_mw: dict[str, float] = defaultdict(float)
    first_lines: dict[str, int] = {}
    for what, record, mw in _withdrawals(network):
        if (bus := network.bus_at(record, 1, "I")).in_service and mw:
            network.require_new(what, _name(bus, record), record)
            demand_mw[bus.name] += mw
            first_lines.setdefault(bus.name, record.line)
    for name, line in first_lines.items():
        network.draft.add("loads", {"name": name, "bus": name, "demand_mw": demand_mw[name]}, line)


def _withdrawals(network: Network) -> Iterator[tuple[str, Record, float]]:
    """What each record in service draws at nominal voltage."""
    raw = network.raw
    for (load,) in raw.records("load"):
        if load.is_on(3, "STATUS"):
            mw = load.number(6, "PL", 0.0) + load.number(8, "IP", 0.0) + load.number(10, "YP", 0.0)
            if raw.layout.has_distributed_generation and load.is_on(17, "DGENM", default=0):
                mw -= load.number(15, "DGENP", 0.0)
            yield "load", load, mw
    for (shunt,) in raw.records("fixed shunt"):
        if shunt.is_on(3, "STATUS"):
            yield "shunt", shunt, shunt.number(4, "GL", 0.0)
    for (bus,) in raw.records("bus") if raw.layout.has_shunts_in_buses else ():
        yield "shunt", bus, bus.number(5, "GL", 0.0)


def _name(bus: Bus, record: Record) -> str:
    return f"{bus.name}-{record.text(2, '1')}"


def _add_generator(network: Network, record: Record) -> None:
    status = network.raw.layout.generator_status
    if not record.is_on(status, "STAT") or not (bus := network.bus_at(record, 1, "I")).in_service:
        return
    if bus.kind == LOAD_BUS:
        network.draft.note("generators_at_load_buses", record.line)
        return
    network.require_new("generator", name := _name(bus, record), record)
    generator = {
        "name": name,
        "bus": bus.name,
        "min_mw": record.number(status + 3, "PB", -_DEFAULT_LIMIT_MW),
        "max_mw": record.number(status + 2, "PT", _DEFAULT_LIMIT_MW),
        "scheduled_mw": record.number(3, "PG", 0.0),
        **({"swing": True} if bus.kind == SWING_BUS else {}),
    }
    network.draft.add("generators", generator, record.line)


def _add_dc_line(
    network: Network, number: int, control: Record, rectifier: Record, inverter: Record
) -> None:
    """Its ends are loads of their own, which a series for a bus's load leaves as they are."""
    if (mode := control.whole(2, "MDC", range(3), _BLOCKED)) == _BLOCKED:
        return
    sending, receiving = network.bus_at(rectifier, 1, "IPR"), network.bus_at(inverter, 1, "IPI")
    mw = abs(control.number(4, "SETVL"))
    if mode == _BY_CURRENT:
        mw *= control.number(5, "VSCHD") / 1000
    if mw and sending.in_service and receiving.in_service:
        for end, bus, demand_mw in (("rectifier", sending, mw), ("inverter", receiving, -mw)):
            load = {"name": f"DC{number} {end}", "bus": bus.name, "demand_mw": demand_mw}
            network.draft.add("loads", load, control.line)
