"""Studies with nothing left to chance, against the rules written out with scipy."""

import numpy as np
import pytest

from engines.reliability.contract_premium import ENGINE
from tests.support.cases import solve
from tests.support.contracts import random_study
from tests.support.networks import oracle_dispatch

STRIKE, PENALTY, SPOT_COMPENSATION, CAP, HOURS = 60, 100, 15, 900, 10


def run(given, columns, loads, damaged=False):
    lines = given["lines"]
    circuits = [line["circuits"] * (line["availability"] if damaged else 1) for line in lines]
    load_mw = np.zeros(1 + max(consumer["bus"] for consumer in given["consumers"]))
    load_mw[[consumer["bus"] for consumer in given["consumers"]]] = loads
    return oracle_dispatch(lines, circuits, columns, load_mw)


def spot(given, loads):
    columns = []
    for generator in given["generators"]:
        bid, mw = generator["bidding"], sum(unit["capacity_mw"] for unit in generator["units"])
        for x in (0.125, 0.375, 0.625, 0.875):
            price = bid["base_price"] + bid["m1"] * min(x, 0.8) + bid["m2"] * max(0, x - 0.8)
            columns.append((generator["bus"], mw / 4, [price]))
    shed = [(consumer["bus"], consumer["load_mw"][0], [CAP]) for consumer in given["consumers"]]
    schedule = run(given, columns + shed, loads)[0][: len(columns)].reshape(-1, 4).sum(axis=1)
    return schedule, run(given, columns + shed, loads - 1e-4)[2]


def outlay_and_shed(given, loads, schedule, prices, won, contracted):
    outlay, columns = 0, []
    for generator, g, held in zip(given["generators"], schedule, won, strict=True):
        p, a = prices[generator["bus"]], generator["units"][0]["capacity_mw"]
        k = min(g, a)
        outlay += min(k, held) * min(p, STRIKE) + max(0, k - held) * p
        outlay -= PENALTY * max(0, held - a) + p * max(0, g - max(a, held))
        columns += [(generator["bus"], k, [0, 0, 0])]
        columns += [(generator["bus"], a - k, [0, 0, 2 * max(p, 0)])]
    for consumer, load, insured in zip(given["consumers"], loads, contracted, strict=True):
        p = prices[consumer["bus"]]
        outlay -= insured * min(p, STRIKE) + (load - insured) * p
        columns += [(consumer["bus"], insured, [1, consumer["compensation"], min(p, STRIKE)])]
        columns += [(consumer["bus"], load - insured, [1, SPOT_COMPENSATION, p])]
    shed, owed, other = run(given, columns, loads, damaged=True)[1]
    return outlay + owed + other, shed


@pytest.mark.parametrize("seed", range(25))
def test_a_study_follows_the_rules(seed):
    given = random_study(seed, certain=True)
    result = solve(ENGINE, given)
    loads = np.array([consumer["load_mw"][0] for consumer in given["consumers"]])
    contracted = loads * [consumer["contract_share"] for consumer in given["consumers"]]
    schedule, prices = spot(given, loads)

    blocks = []
    for generator in given["generators"]:
        working, failed = (unit["capacity_mw"] for unit in generator["units"])
        size, gain = 0.15 * (working + failed), HOURS * max(0, prices[generator["bus"]] - STRIKE)
        asked = 0
        for short in np.clip(np.arange(1, 6) - working / size, 0, 1):
            asked = max(asked, gain * (1 - short) + PENALTY * HOURS * short)
            blocks.append((generator["bus"], size, [asked]))
    (supply_premium,) = run(given, blocks, contracted)[1]

    won = np.array([generator.won_mw[0] for generator in result.generators])
    insured, shed = outlay_and_shed(given, loads, schedule, prices, won, contracted)
    bare, _ = outlay_and_shed(given, loads, schedule, prices, 0 * won, 0 * contracted)
    assert [
        result.supply_premium_total,
        result.with_contract.eens_mwh.mean,
        result.without_contract.operator_revenue.mean,
        result.premium_total.mean,
    ] == pytest.approx(
        [supply_premium, HOURS * shed, -HOURS * bare, supply_premium + HOURS * (insured - bare)],
        abs=0.01,
    )
