"""How a generator bids in the spot market. A system's generators bid the same way."""

from engines.system.bidding import NormalSlope, Slope, SpotBidding, UniformSlope, WeibullSlope

__all__ = ["NormalSlope", "Slope", "SpotBidding", "UniformSlope", "WeibullSlope"]
