"""What every engine does with a system: its periods, its network, its refusals and its warning."""

import json
from datetime import datetime

import pytest

from engines.catalog import ENGINES
from engines.network.lines import Line
from engines.network.nodal.schema import NodalInput, NodalSystem
from tests.support.systems import accepted, corridor, edited, refused, solved, warning

TAKERS = [name for name, engine in ENGINES.items() if engine.system_model]
DEMAND = {"cv": 0, "demand": {"intercept": 100, "slope": 1}}
TERMS = {"strike_price": 40, "penalty": 100, "compensation": 900, "scenarios": 10}
MARKET = {"cv": 0, "markets": [{"bus": "B", "intercept": 100, "slope": 1}]}
LINK = {"name": "DC", "from_bus": "A", "to_bus": "B", "capacity_mw": 20}
STORE = {"name": "Battery", "bus": "B", "power_mw": 10, "energy_mwh": 40}


def example(engine):
    return ENGINES[engine].system_examples["lakeland"].input


def test_the_engines_that_take_a_system():
    assert TAKERS == [
        "pool",
        "nodal",
        "unit_commitment",
        "ftr_auction",
        "adequacy",
        "contract_premium",
        "oligopoly",
        "bilateral",
        "network_oligopoly",
        "network_bilateral",
    ]


@pytest.mark.parametrize("engine", TAKERS)
def test_the_stored_input_is_the_system_as_it_was_sent(engine):
    stored = json.loads(accepted(engine, example(engine)).model_dump_json())
    for kind in ("generators", "loads", "lines", "links", "storage"):
        for sent, kept in zip(example(engine)["system"][kind], stored["system"][kind], strict=True):
            assert sent.items() <= kept.items()
    assert json.loads(accepted(engine, stored).model_dump_json()) == stored


@pytest.mark.parametrize("engine", [n for n in TAKERS if n not in ("nodal", "unit_commitment")])
def test_a_system_beside_the_engines_own_lists_is_refused(engine):
    own, model = ENGINES[engine].input_model, ENGINES[engine].system_model
    assert set(model.replaces) == own.model_fields.keys() - model.model_fields.keys()
    field = model.replaces[0]
    assert "takes the place of" in refused(engine, example(engine) | {field: []})[f"/{field}"]


def test_a_span_keeps_its_periods_and_moves_the_start_over_a_clock_change():
    system = edited(corridor(), "loads", 0, demand_mw=[10, 20, 30, 40, 50])
    given = {"system": system, "span": [3, 4], "load_scale": [1, 1, 2, 3, 1]}
    given |= {"start": "2027-03-28T00:00", "timezone": "Europe/Berlin"}
    sent = accepted("nodal", given)
    result = ENGINES["nodal"].solve(sent)
    dispatch = next(t for t in ENGINES["nodal"].tables(sent, result) if t.name == "dispatch")
    assert [(row[1], row[3]) for row in dispatch.rows() if row[2] == "Far"] == [
        (datetime.fromisoformat("2027-03-28T03:00+02:00"), 60),
        (datetime.fromisoformat("2027-03-28T04:00+02:00"), 100),
    ]


def test_periods_survive_when_the_ignored_network_held_the_only_series():
    system = corridor(links=[LINK | {"capacity_mw": [5, 10, 15]}])
    result = solved("nodal", {"system": system, "ignore_network": True})
    assert result.generators[0].dispatch_mw == [150, 150, 150]


def test_with_no_network_everything_stands_at_one_bus():
    system = edited(corridor(lines=[]), "loads", 0, bus=None)
    result = solved("nodal", {"system": system})
    assert [(bus.name, bus.price) for bus in result.buses] == [("system", [10])]
    assert "the buses" in warning(result, "passed_over")


def test_listed_buses_that_nothing_joins_are_islands_in_nodal():
    result = solved("nodal", {"system": corridor(lines=[], buses=["A", "B"])})
    assert result.total_cost == 150 * 50


def test_a_copy_with_a_change_is_converted_afresh():
    lines = [Line(**line) for line in corridor()["lines"]]
    given = NodalInput(system=NodalSystem(**corridor(lines=lines)))
    assert ENGINES["nodal"].solve(given).total_cost == 3500
    assert ENGINES["nodal"].solve(given.model_copy(update={"load_scale": 0.5})).total_cost == 750


def generator(**fields):
    return {"system": edited(corridor(), "generators", 1, **fields)}


def load(**fields):
    return {"system": edited(corridor(), "loads", 0, **fields)}


STARTS = [{"hours_off": 2, "cost": 9}, {"hours_off": 8, "cost": 5}]


@pytest.mark.parametrize(
    ("engine", "given", "pointer", "said"),
    [
        ("pool", generator(cost=None), "/system/generators/1/cost", "'Near' needs a cost"),
        ("nodal", generator(cost=None), "/system/generators/1/cost", "scheduled_mw"),
        ("pool", {"system": corridor(loads=[])}, "/system/loads", "at least one"),
        ("pool", load(bus="C"), "/system/loads/0/bus", "no bus 'C'"),
        ("pool", load(bus=None), "/system/loads/0/bus", "Give a bus"),
        ("pool", load(demand_mw=[1, 2]) | {"span": [2, 3]}, "/span/1", "at most 2"),
        ("pool", load(demand_mw=[1, 2]) | {"span": [2, 1]}, "/span", "in that order"),
        (
            "pool",
            load(demand_mw=[1, 2]) | {"load_scale": [1, 1, 1]},
            "/system/loads/0/demand_mw",
            "Give 3 values",
        ),
        (
            "pool",
            generator(efficiency=0.4) | {"designs": ["pool_hybrid"]},
            "/system/generators/0/efficiency",
            "pool_hybrid needs it",
        ),
        ("pool", generator(min_up_hours=2), "/system/generators/1/min_up_hours", "committable"),
        (
            "pool",
            generator(committable=True, start_costs=STARTS),
            "/system/generators/1/start_costs/1/cost",
            "entry before",
        ),
        (
            "nodal",
            {"system": corridor(links=[LINK | {"capacity_mw": -1}])},
            "/system/links/0/capacity_mw",
            "No flow lies between",
        ),
        (
            "nodal",
            {"system": corridor(storage=[STORE | {"initial_mwh": 41}])},
            "/system/storage/0/initial_mwh",
            "at most energy_mwh",
        ),
        (
            "nodal",
            {"system": corridor(), "security": "n-1", "contingencies": ["AC"]},
            "/contingencies/0",
            "no line 'AC'",
        ),
        ("nodal", {"system": corridor(), "contingencies": ["AB"]}, "/contingencies", "security"),
        ("contract_premium", generator(max_mw=2e7) | TERMS, "/system/generators/1/max_mw", "kW"),
        ("contract_premium", generator(cost=15_000) | TERMS, "/price_cap", "your currency"),
        (
            "contract_premium",
            load() | TERMS | {"compensation": None},
            "/system/loads/0/compensation",
            "for all loads",
        ),
        ("contract_premium", load() | TERMS | {"spot_compensation": 900}, "/compensation", "more"),
        ("contract_premium", load() | TERMS | {"pattern_shares": [0.5]}, "/pattern_shares", "to 1"),
        (
            "network_oligopoly",
            {"system": generator(bus="C")["system"] | {"links": [LINK | {"to_bus": "C"}]}} | MARKET,
            "/system/generators/1/bus",
            "No line reaches",
        ),
        ("oligopoly", load() | DEMAND | {"cv": {"Far": 0}}, "/cv", "'Near'"),
        ("oligopoly", load() | DEMAND | {"cv": {"Far": 0, "Nera": 0}}, "/cv/Nera", "'Near'"),
    ],
)
def test_a_refusal_points_into_the_request_as_it_was_sent(engine, given, pointer, said):
    assert said in refused(engine, given)[pointer]


@pytest.mark.parametrize(
    ("engine", "settings", "named", "modelled"),
    [
        ("nodal", {}, ["storage 'Battery'"], ["'DC'", "'AB'", "minimum"]),
        ("pool", {}, ["'Battery'", "links 'DC'", "lines 'AB'", "minimum outputs of 'Near'"], []),
        ("pool", {"ignore_network": True}, ["'Battery'"], ["'DC'", "'AB'"]),
        ("contract_premium", TERMS, ["'Battery'", "links 'DC'", "minimum outputs"], ["'AB'"]),
        ("oligopoly", DEMAND, ["'Battery'", "links 'DC'", "lines 'AB'"], ["minimum"]),
        ("network_oligopoly", MARKET, ["'Battery'", "links 'DC'"], ["'AB'", "minimum"]),
    ],
)
def test_one_warning_names_all_that_is_passed_over(engine, settings, named, modelled):
    system = generator(min_mw=5)["system"] | {"links": [LINK], "storage": [STORE]}
    result = solved(engine, {"system": system, **settings})
    (message,) = (notice.message for notice in result.warnings if notice.code == "passed_over")
    assert [part for part in named if part not in message] == []
    assert [part for part in modelled if part in message] == []


def test_a_system_that_is_modelled_whole_gives_no_such_warning():
    assert solved("nodal", {"system": corridor()}).warnings == []


@pytest.mark.parametrize(("engine", "settings"), [("adequacy", {}), ("contract_premium", TERMS)])
def test_a_system_with_no_outage_rates_is_not_quietly_found_reliable(engine, settings):
    given = settings | {"ignore_network": True}
    assert warning(solved(engine, {"system": corridor()} | given), "no_outage_rates")
    assert not warning(solved(engine, generator(forced_outage_rate=0.1) | given), "no_outage_rates")


def test_a_study_reaches_into_a_system_by_name(client):
    vary = {"/system/generators/Near/cost": [50, 80], "/system/lines/AB/capacity_mw": [100, 140]}
    body = {"engine": "nodal", "input": {"system": corridor()}, "vary": vary}
    study = client.post("/v1/studies", json=body, headers={"Prefer": "wait=100"}).json()
    rows = client.get(f"/v1/studies/{study['id']}/table").json()["rows"]
    assert [row["figures"]["total_cost"] for row in rows] == [3500, 1900, 5000, 2200]

    body = {"engine": "pool", "input": {"system": corridor()}}
    body["vary"] = {"/system/generators/Near/cost": [50, None]}
    (fault,) = client.post("/v1/studies", json=body).json()["errors"]
    assert fault["pointer"] == "/vary/~1system~1generators~1Near~1cost/1"
