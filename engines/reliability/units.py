"""Generating units that fail independently."""

from typing import Annotated

from engines.base.fields import InputModel, Name, NonNegative, Share, whole


class UnitGroup(InputModel):
    """Identical units, each of which is either fully available or out."""

    name: Name | None = None
    """A label for the group."""
    capacity_mw: NonNegative
    """The capacity of one unit."""
    count: Annotated[int, *whole(0, 10_000)] = 1
    """How many such units there are."""
    forced_outage_rate: Share
    """The probability that a unit is out, from 0 to 1."""
