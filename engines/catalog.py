"""Every engine. Routes, OpenAPI, the command line and exports all derive from this list."""

from engines.base.engine import AnyEngine
from engines.conjectural import bilateral, oligopoly, oligopsony
from engines.reliability import contract_premium, premium_bids
from engines.spot import pool

_ALL: list[AnyEngine] = [
    pool.ENGINE,
    premium_bids.ENGINE,
    contract_premium.ENGINE,
    oligopoly.ENGINE,
    oligopsony.ENGINE,
    bilateral.ENGINE,
]

ENGINES = {engine.name: engine for engine in _ALL}
