"""A system's generators as this engine's plants."""

from engines.conjectural.from_system import ConjecturalSystemInput
from engines.conjectural.network_bilateral.schema import NetworkBilateralInput, RetailMarkets
from engines.system.request import Conversion


class NetworkBilateralSystemInput(ConjecturalSystemInput, RetailMarkets):
    """A system's generators, which trade with retailers across its lines."""

    replaces = ("plants", "lines", "base_mva")

    def convert(self) -> Conversion:
        return self.as_plants(RetailMarkets, NetworkBilateralInput, self.markets[0].bus)
