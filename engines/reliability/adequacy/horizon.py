"""The time that an adequacy study's indices are totals over."""

from engines.base.tables import Column

HORIZON = Column("horizon_hours", "h")


def over(hours: float) -> str:
    return f"over {hours:,.10g} hour{'s' * (hours != 1)}"
