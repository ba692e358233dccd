"""The example systems, as workbooks to download and edit."""

from functools import cache

from fastapi import APIRouter, Response

from api.downloads import XLSX, attachment, documented_file
from engines.base.fields import suggest
from engines.system.example import EXAMPLE_CURRENCY, EXAMPLE_SYSTEMS, example_system
from formats.system_workbook import write_system_workbook
from store.errors import NotFoundError

router = APIRouter(prefix="/v1/systems", tags=["engines"])


@router.get("/{name}.xlsx", response_class=Response, responses=documented_file(XLSX))
def get_example_system(name: str) -> Response:
    """An example system, such as `lakeland`, as a workbook that can be uploaded as it is."""
    if name not in EXAMPLE_SYSTEMS:
        raise NotFoundError(f"No such example system. {suggest(name, EXAMPLE_SYSTEMS, 'ones')}")
    return Response(_workbook(name), headers=attachment(f"{name}.xlsx"), media_type=XLSX)


@cache
def _workbook(name: str) -> bytes:
    timeline = example_system(name)
    return write_system_workbook(timeline.pop("system"), timeline, EXAMPLE_CURRENCY)
