"""What is wrong with a request whatever its datasets, which are yet to come, will hold."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from pydantic import BaseModel, ValidationError

from engines.base.fields import CONTROL, LARGEST, SMALLEST, Location, suggest
from engines.base.pointers import MOST_FAULTS, Fault, InvalidInputError, pointer_to
from engines.base.validators import failing_fast
from engines.catalog import ENGINES
from formats.files import FileError
from formats.targets import find_target
from workers.limits import count_values, require_points
from workers.requests import MOST_VALUES_REPORTED_IN_FULL, RunRequest
from workers.settings import WorkerSettings
from workers.studies import StudyRequest

# The kinds of validation error that a dataset may yet put right.
_UNDECIDED = ("missing", "refused", "value_error")


def faults_without_datasets(request: RunRequest, settings: WorkerSettings) -> list[Fault]:
    vary = request.vary if isinstance(request, StudyRequest) else {}
    model = ENGINES[request.engine].model_for([*request.input, *request.datasets, *vary])
    to_come = {pointer_to("vary", place): _first_step(place) for place in vary}
    for place in request.datasets:
        to_come[pointer_to("datasets", place)] = _field_filled(model, request, place)
    named = {pointer_to("input", field): field for field in request.input} | to_come
    known = [field.alias or name for name, field in model.model_fields.items()]
    unknown = ((pointer, field) for pointer, field in named.items() if field not in known)
    faults = [
        Fault(pointer=pointer, message=f"Unknown field. {suggest(field, known, 'fields')}")
        for pointer, field in islice(unknown, MOST_FAULTS)
    ]
    large = count_values(request.input, settings) > MOST_VALUES_REPORTED_IN_FULL
    faults += _faults_of_values(model, request, set(to_come.values()), large)
    if isinstance(request, StudyRequest):
        if request.mode == "zip" and len({len(values) for values in vary.values()}) > 1:
            faults.append(Fault(pointer="/vary", message="Give zipped lists of one length"))
        require_points(request.points, settings)
    return faults or list(islice(_never_valid({"input": request.input, "vary": vary}), MOST_FAULTS))


def _never_valid(node: Any, at: Location = ()) -> Iterator[Fault]:
    """Numbers and text that no field of any engine takes."""
    if isinstance(node, dict | list):
        for step, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _never_valid(step, (*at, step))
            yield from _never_valid(child, (*at, step))
    elif isinstance(node, str) and (found := CONTROL.search(node)):
        message = f"Remove the character U+{ord(found.group()):04X} from this text"
        yield Fault(pointer=pointer_to(*at), message=message)
    elif isinstance(node, float) and node and not SMALLEST <= abs(node) <= LARGEST:
        message = f"Give 0, or a magnitude from {SMALLEST:g} to {LARGEST:g}"
        yield Fault(pointer=pointer_to(*at), message=message)


def _first_step(place: str) -> str:
    return re.split("[/.]", place.removeprefix("/"))[0]


def _field_filled(model: type[BaseModel], request: RunRequest, place: str) -> str:
    # The whole path may name an item of a list that another dataset brings.
    for path in (place, _first_step(place)):
        with suppress(FileError):
            return str(find_target(model, request.input, path).location[0])
    return _first_step(place)


def _faults_of_values(
    model: type[BaseModel], request: RunRequest, to_come: set[str], large: bool
) -> list[Fault]:
    try:
        (failing_fast(model).validate_python if large else model.model_validate)(request.input)
    except ValidationError as error:
        faults = InvalidInputError.of(error, request.input, "/input").faults
        return [
            fault
            for fault, found in zip(faults, error.errors(), strict=False)
            if found["loc"] and found["loc"][0] not in to_come and found["type"] not in _UNDECIDED
        ]
    return []
