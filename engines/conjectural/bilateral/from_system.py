"""A system's companies as this engine's firms."""

from engines.conjectural.bilateral.schema import BilateralInput, BilateralMarket
from engines.conjectural.from_system import ConjecturalSystemInput
from engines.system.request import Conversion


class BilateralSystemInput(ConjecturalSystemInput, BilateralMarket):
    """A system's companies, which trade with retailers."""

    replaces = ("firms",)

    def convert(self) -> Conversion:
        return self.as_firms(BilateralMarket, BilateralInput)
