"""A system's companies as this engine's firms."""

from engines.conjectural.from_system import ConjecturalSystemInput
from engines.conjectural.oligopoly.schema import OligopolyInput, OligopolyMarket
from engines.system.request import Conversion


class OligopolySystemInput(ConjecturalSystemInput, OligopolyMarket):
    """A system's companies, which sell into one linear demand."""

    replaces = ("firms",)

    def convert(self) -> Conversion:
        return self.as_firms(OligopolyMarket, OligopolyInput)
