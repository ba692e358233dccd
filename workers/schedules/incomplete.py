"""What is wrong with a request whatever its datasets, which are yet to come, will hold."""

import math
import re
from contextlib import suppress

from pydantic import BaseModel, ValidationError

from engines.base.fields import suggest
from engines.base.pointers import Fault, InvalidInputError, pointer_to
from engines.catalog import ENGINES
from formats.files import FileError
from formats.targets import find_target
from workers.requests import RunRequest
from workers.settings import WorkerSettings
from workers.studies import StudyRequest

# The kinds of validation error that a dataset may yet put right.
_UNDECIDED = ("missing", "refused", "value_error")


def faults_without_datasets(request: RunRequest, settings: WorkerSettings) -> list[Fault]:
    model = ENGINES[request.engine].input_model
    vary = request.vary if isinstance(request, StudyRequest) else {}
    to_come = {pointer_to("vary", place): _first_step(place) for place in vary}
    for place in request.datasets:
        to_come[pointer_to("datasets", place)] = _field_filled(model, request, place)
    named = {pointer_to("input", field): field for field in request.input} | to_come
    known = [field.alias or name for name, field in model.model_fields.items()]
    faults = [
        Fault(pointer=pointer, message=f"Unknown field. {suggest(field, known, 'fields')}")
        for pointer, field in named.items()
        if field not in known
    ]
    faults += _faults_of_values(model, request, set(to_come.values()))
    if isinstance(request, StudyRequest):
        faults += _faults_of_size(request, settings.max_study_points)
    return faults


def _first_step(place: str) -> str:
    return re.split("[/.]", place.removeprefix("/"))[0]


def _field_filled(model: type[BaseModel], request: RunRequest, place: str) -> str:
    # The whole path may name an item of a list that another dataset brings.
    for path in (place, _first_step(place)):
        with suppress(FileError):
            return str(find_target(model, request.input, path).location[0])
    return _first_step(place)


def _faults_of_values(
    model: type[BaseModel], request: RunRequest, to_come: set[str]
) -> list[Fault]:
    try:
        model.model_validate(request.input)
    except ValidationError as error:
        faults = InvalidInputError.of(error, request.input, "/input").faults
        return [
            fault
            for fault, found in zip(faults, error.errors(), strict=False)
            if found["loc"] and found["loc"][0] not in to_come and found["type"] not in _UNDECIDED
        ]
    return []


def _faults_of_size(study: StudyRequest, most_points: int) -> list[Fault]:
    lengths = [len(values) for values in study.vary.values()]
    if study.mode == "zip" and len(set(lengths)) > 1:
        return [Fault(pointer="/vary", message="Give zipped lists of one length")]
    if (math.prod(lengths) if study.mode == "grid" else lengths[0]) > most_points:
        limit = f"{most_points:,} points (GRIDCLEAR_MAX_STUDY_POINTS)"
        return [Fault(pointer="/vary", message=f"Vary less: the limit is {limit}")]
    return []
