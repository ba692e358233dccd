"""A system's generators as this engine's plants."""

from engines.conjectural.from_system import ConjecturalSystemInput
from engines.conjectural.network_oligopoly.schema import DemandMarkets, NetworkOligopolyInput
from engines.system.request import Conversion


class NetworkOligopolySystemInput(ConjecturalSystemInput, DemandMarkets):
    """A system's generators, which sell into markets across its lines."""

    replaces = ("plants", "lines", "base_mva")

    def convert(self) -> Conversion:
        return self.as_plants(DemandMarkets, NetworkOligopolyInput, self.markets[0].bus)
