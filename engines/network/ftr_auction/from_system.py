"""A system's buses and lines as the network on which rights are sold."""

from engines.base.fields import refuse
from engines.network.ftr_auction.schema import FtrAuctionInput, FtrTerms
from engines.system.request import Conversion, Origins, SystemInput

_ORIGINS = Origins(lists={"lines": "lines", "buses": "buses"})


class FtrAuctionSystemInput(SystemInput, FtrTerms):
    """A system, and the rights that are bid for or held on its lines."""

    replaces = ("lines", "buses")

    def convert(self) -> Conversion:
        if self.ignore_network:
            refuse(("ignore_network",), "A right is a claim on the network: leave this out")
        self.require_lists("lines")
        network = {"lines": self.system.lines, "buses": self.system.bus_names}
        given = self.restated(FtrAuctionInput, self.settings(FtrTerms) | network, _ORIGINS)
        return Conversion(given, self.passed_over(("links",)))
