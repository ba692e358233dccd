"""Every engine. Routes, OpenAPI, the command line and exports all derive from this list."""

from engines.base.engine import AnyEngine
from engines.conjectural import (
    bilateral,
    implied_cv,
    network_bilateral,
    network_oligopoly,
    oligopoly,
    oligopsony,
)
from engines.network import ftr_auction, nodal, unit_commitment
from engines.reliability import adequacy, contract_premium, premium_bids
from engines.spot import auction, market_coupling, pool

_ALL: list[AnyEngine] = [
    pool.ENGINE,
    auction.ENGINE,
    market_coupling.ENGINE,
    nodal.ENGINE,
    unit_commitment.ENGINE,
    ftr_auction.ENGINE,
    adequacy.ENGINE,
    premium_bids.ENGINE,
    contract_premium.ENGINE,
    oligopoly.ENGINE,
    oligopsony.ENGINE,
    implied_cv.ENGINE,
    bilateral.ENGINE,
    network_oligopoly.ENGINE,
    network_bilateral.ENGINE,
]

ENGINES = {engine.name: engine for engine in _ALL}
