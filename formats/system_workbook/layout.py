"""Which sheet of a system workbook holds what."""

import re

from pydantic import BaseModel

from engines.base.fields import InputModel, Name
from engines.system.generators import CostBlock, StartCost
from engines.system.schema import VARYING
from formats.unfinished import ITEM_MODELS

SETTINGS = "system"
BUSES = "buses"
RESERVE = "reserve_mw"


class Bus(InputModel):
    name: Name
    """A bus. Leave this sheet empty to take the buses that the lines and links name."""


class _OfGenerator(InputModel):
    name: Name
    """The generator. Give it a row for each entry."""


class NamedCostBlock(CostBlock, _OfGenerator):
    pass


class NamedStartCost(StartCost, _OfGenerator):
    pass


# A generator's own lists, whose sheets have a row for each entry.
ENTRY_MODELS: dict[str, type[BaseModel]] = {"blocks": NamedCostBlock, "start_costs": NamedStartCost}
ENTRIES = {f"generators.{field}": field for field in ENTRY_MODELS}
SERIES = {f"{kind}.{field}": (kind, field) for kind, fields in VARYING.items() for field in fields}
SHEETS = (SETTINGS, *ITEM_MODELS, BUSES, *ENTRIES, *SERIES, RESERVE)


def sheet_name(part: str, page: int) -> str:
    """Series that outgrow a sheet's columns go on in `loads.demand_mw (2)`."""
    return f"{part} ({page + 1})" if page else part


def part_on(sheet: str) -> str | None:
    name = sheet.strip().lower().removeprefix("system.")
    if (continued := re.fullmatch(r"(.*) \(\d+\)", name)) and continued[1] in SERIES:
        return continued[1]
    return name if name in SHEETS else None
