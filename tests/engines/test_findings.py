"""Every engine's sentences and views, on its examples and on random inputs rich in edges."""

import re
from contextlib import suppress

import pytest

from benchmarks.network_markets import sized_market, under_fixed_demand
from engines.base.errors import EngineError
from engines.base.views import key_names
from engines.catalog import ENGINES
from formats.report.grids import grid
from formats.report.settings import Settings
from tests.support import auction, chronology, commitment, contracts, exchanges, nodal, pool, rights
from tests.support.examples import EXAMPLES, solved_example

SEEDS = 10
RANDOM = {
    "pool": pool.random_market,
    "auction": auction.random_auction,
    "market_coupling": exchanges.random_exchange,
    "nodal": lambda seed: nodal.random_market(seed, round_figures=True, periods=1 + seed % 2),
    "unit_commitment": commitment.random_day,
    "ftr_auction": rights.random_auction,
    "adequacy": chronology.random_system,
    "contract_premium": contracts.random_study,
    "network_oligopoly": lambda seed: under_fixed_demand(sized_market(seed)),
}


def assert_readable(engine, given, result):
    sentences = engine.findings(given, result, "EUR")
    assert 1 <= len(sentences) <= 3
    for sentence in sentences:
        assert re.fullmatch(r"[A-Z].*[^ ,;.]\.", sentence)
        assert not re.search(r"\b(None|nan|inf|money)\b|  | [,;]|-0 |\d{5}\.|[{}]", sentence)
    tables = {table.name: table for table in engine.tables(given, result)}
    for name, view in engine.views(given, result).items():
        if name in tables:
            columns = {column.name for column in (view.instead or tables[name]).columns}
            assert set(view.rank.columns if view.rank else ()) <= columns
            assert grid(tables[name], view=view).name == name
    assert Settings.of(given, "EUR").size


@pytest.mark.parametrize(("name", "example"), EXAMPLES)
def test_an_example(name, example):
    engine, (given, result) = ENGINES[name], solved_example(name, example)
    assert_readable(engine, given, result)
    assert len(engine.findings(given, result, None)) >= 2
    assert len(key_names(engine.key_figures, [each.name for each in engine.headline(result)])) >= 2


@pytest.mark.parametrize("name", RANDOM)
def test_random_inputs(name):
    engine, solved = ENGINES[name], []
    for seed in range(SEEDS):
        with suppress(EngineError):
            given = engine.read_input(RANDOM[name](seed))
            solved.append((given, engine.solve(given)))
    assert len(solved) > SEEDS / 2
    for given, result in solved:
        assert_readable(engine, given, result)
