"""An instance of PGLib-UC, the library of unit commitment benchmarks, as a system at one bus."""

from typing import Annotated, Any

from pydantic import Field

from engines.base.fields import InputModel, Location, Name, NonNegative, Number, Series, whole
from engines.system.schema import ONE_BUS
from formats.cost_points import CurveError, offer_through
from formats.files import Reading
from formats.json_systems.document import Document

# A thermal generator's fields that need no conversion, and the instance's names for them.
_RENAMED = {
    "min_mw": "power_output_minimum",
    "max_mw": "power_output_maximum",
    "must_run": "must_run",
    "min_up_hours": "time_up_minimum",
    "min_down_hours": "time_down_minimum",
    "ramp_up_mw_per_hour": "ramp_up_limit",
    "ramp_down_mw_per_hour": "ramp_down_limit",
    "start_up_mw": "ramp_startup_limit",
    "shut_down_mw": "ramp_shutdown_limit",
}
_SOURCES = {
    **_RENAMED,
    "blocks": "piecewise_production",
    "fixed_cost": "piecewise_production",
    "start_costs": "startup",
}


class _Point(InputModel):
    mw: NonNegative
    cost: Number


class _Start(InputModel):
    lag: NonNegative
    cost: NonNegative


class _Thermal(InputModel):
    name: Name | None = None
    must_run: bool
    power_output_minimum: NonNegative
    power_output_maximum: NonNegative
    ramp_up_limit: NonNegative
    ramp_down_limit: NonNegative
    ramp_startup_limit: NonNegative
    ramp_shutdown_limit: NonNegative
    time_up_minimum: NonNegative
    time_down_minimum: NonNegative
    power_output_t0: Number
    unit_on_t0: bool
    time_up_t0: NonNegative
    time_down_t0: NonNegative
    startup: list[_Start]
    piecewise_production: Annotated[list[_Point], Field(min_length=1, max_length=1001)]


class _Renewable(InputModel):
    name: Name | None = None
    power_output_minimum: Series
    power_output_maximum: Series


class _Instance(InputModel):
    time_periods: Annotated[int, *whole(1, 10**9)]
    demand: Series
    reserves: Series | None = None
    thermal_generators: dict[str, _Thermal]
    renewable_generators: dict[str, _Renewable] = Field(default={})


def is_pglib_uc(document: Document) -> bool:
    return "thermal_generators" in document.value or "time_periods" in document.value


def read_pglib_uc(document: Document) -> Reading:
    instance = document.validated(_Instance, document.value, ())
    _require_periods(document, instance)
    thermal, renewable = instance.thermal_generators, instance.renewable_generators
    system = {
        "buses": [ONE_BUS],
        "generators": [
            *(_thermal(document, name, unit) for name, unit in thermal.items()),
            *(_renewable(name, unit) for name, unit in renewable.items()),
        ],
        "loads": [{"name": "demand", "bus": ONE_BUS, "demand_mw": instance.demand}],
        **({"reserve_mw": instance.reserves} if instance.reserves else {}),
    }
    units = [
        *(("thermal_generators", name) for name in thermal),
        *(("renewable_generators", name) for name in renewable),
    ]

    def locate(location: Location) -> str:
        match location:
            case ("generators", int(index), *rest) if 0 <= index < len(units):
                source = [_SOURCES[str(field)] for field in rest[:1] if field in _SOURCES]
                return document.place((*units[index], *source))
            case ("loads", 0, *rest):
                return document.place(("demand", *rest[1:]))
            case ("buses", 0):
                return document.place(())
            case ("reserve_mw", *rest):
                return document.place(("reserves", *rest))
        return ""

    # Its times and ramps are counted in periods, and each is an hour.
    return Reading(system, timeline={"period_hours": 1.0}, locate=locate)


def _require_periods(document: Document, instance: _Instance) -> None:
    series: dict[Location, list[float] | None] = {
        ("demand",): instance.demand,
        ("reserves",): instance.reserves,
    }
    for name, unit in instance.renewable_generators.items():
        for field in ("power_output_minimum", "power_output_maximum"):
            series["renewable_generators", name, field] = getattr(unit, field)
    for location, values in series.items():
        if values and len(values) != instance.time_periods:
            document.refuse(
                location,
                f"Give {instance.time_periods:,} values, as time_periods says, not {len(values):,}",
            )


def _thermal(document: Document, name: str, unit: _Thermal) -> dict[str, Any]:
    try:
        offer = _offer(unit)
    except CurveError as error:
        document.refuse(("thermal_generators", name, "piecewise_production"), str(error))
    starts = [{"hours_off": start.lag, "cost": start.cost} for start in unit.startup]
    return {
        "name": name,
        "bus": ONE_BUS,
        "committable": True,
        **{field: getattr(unit, source) for field, source in _RENAMED.items()},
        **offer,
        **({"start_costs": starts} if starts else {}),
        "initial": {"on": True, "hours": unit.time_up_t0, "output_mw": unit.power_output_t0}
        if unit.unit_on_t0
        else {"on": False, "hours": unit.time_down_t0},
    }


def _offer(unit: _Thermal) -> dict[str, Any]:
    points = list(dict.fromkeys((point.mw, point.cost) for point in unit.piecewise_production))
    (mw, cost), max_mw = points[0], unit.power_output_maximum
    if len(points) > 1 or unit.power_output_minimum < max_mw:
        return offer_through(points, 0.0, max_mw)
    # A unit with one output has no marginal cost, so it offers at its average.
    price = cost / mw if mw else 0.0
    return {"blocks": [{"mw": max_mw, "price": price}], "fixed_cost": 0.0 if mw else cost}


def _renewable(name: str, unit: _Renewable) -> dict[str, Any]:
    return {
        "name": name,
        "bus": ONE_BUS,
        "renewable": True,
        "cost": 0.0,
        "min_mw": unit.power_output_minimum,
        "max_mw": unit.power_output_maximum,
    }
