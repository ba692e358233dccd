"""A system in Gridclear's own JSON: bare, in an input, or in a request."""

from typing import Any

from engines.base.fields import Location
from engines.base.results import Notice, first_few
from engines.base.timeline import TimelineInput
from engines.system.schema import System
from formats.currencies import Labelled
from formats.files import FileError, Reading
from formats.json_systems.document import Document

_TIMELINE = ("period_hours", "start", "timezone")
# What a request says of itself changes no result, so passing over it needs no warning.
_NOT_SETTINGS = ("input", "currency", "engine", "name", "description", "labels")
_TABLES = ("lines", "generators", "loads", "links", "storage")


def read_own(document: Document) -> Reading:
    request = document.value
    at: Location = ("input",) if isinstance(request.get("input"), dict) else ()
    given = request["input"] if at else request
    if "system" not in given:
        if at or System.model_fields.keys().isdisjoint(given):
            raise FileError(
                "This JSON holds no system. Send a system (with `generators`, `loads` and so on), "
                "an input or a request with a `system`, or a PGLib-UC instance"
            )
        return Reading(_shaped(document, given, ()), locate=document.place)
    timeline = {key: given[key] for key in _TIMELINE if given.get(key) is not None}
    document.validated(TimelineInput, timeline, at)
    rest = [key for key in given if key not in ("system", *_TIMELINE)]
    rest += [key for key in request if at and key not in _NOT_SETTINGS]
    currency = request.get("currency") if at else None
    return Reading(
        _shaped(document, given["system"], (*at, "system")),
        _passed_over(rest),
        timeline,
        lambda location: document.place((*at, "system", *location)),
        frozenset(
            [document.validated(Labelled, {"currency": currency}, ()).currency] if currency else ()
        ),
    )


def _shaped(document: Document, system: Any, at: Location) -> dict[str, Any]:
    """Only its lists are checked here, since another file may complete their items."""
    if not isinstance(system, dict):
        document.refuse(at, "Give a JSON object")
    if not isinstance(system.get("buses"), list | None):
        document.refuse((*at, "buses"), "Give a list of names")
    for name in _TABLES:
        if not isinstance(items := system.get(name, []), list):
            document.refuse((*at, name), "Give a list")
        for index, item in enumerate(items):
            if not isinstance(item, dict):
                document.refuse((*at, name, index), "Give a JSON object")
    return system


def _passed_over(keys: list[str]) -> list[Notice]:
    names = first_few([repr(key[:40]) for key in keys], 20)
    message = f"Only the system and its periods are taken from this file, not its {names}"
    return [Notice(code="settings_ignored", message=message)] if keys else []
