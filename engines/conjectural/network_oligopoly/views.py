"""How a report shows the tables of an equilibrium on a network."""

from engines.base.views import Rank, View, Views
from engines.conjectural.network_oligopoly.schema import (
    NetworkOligopolyInput,
    NetworkOligopolyResult,
)
from engines.conjectural.views import views as shared_views


def views(given: NetworkOligopolyInput, result: NetworkOligopolyResult) -> Views:
    binding = Rank(["shadow_price", "flow_mw"], "the highest shadow price first", by_size=True)
    is_congested = any(line.shadow_price for line in result.lines)
    return {**shared_views(given, result), "lines": View(is_congested, binding)}
