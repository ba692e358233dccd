"""Datasets: checked when they are uploaded, and read into the runs that name them."""

import hashlib
from collections.abc import Mapping

from engines.base.pointers import InvalidInputError, pointer_to
from engines.catalog import ENGINES
from formats.files import FileOptions, Upload
from formats.inspection import inspect
from formats.reader import Source, fill
from store import datasets
from store.database import Database
from store.errors import NotFoundError
from store.records import DatasetRecord
from workers.requests import Gathered, RunRequest
from workers.webhooks import require_allowed


def save(database: Database, workspace: str, name: str, source: Source) -> DatasetRecord:
    upload = source.upload
    facts = {
        **inspect(source),
        "size_bytes": len(upload.content),
        "sha256": hashlib.sha256(upload.content).hexdigest(),
        "options": upload.options.model_dump(exclude_none=True),
    }
    return datasets.add_version(database, workspace, name, upload.content, facts)


def name_and_version(reference: str) -> tuple[str, int | None]:
    name, _, version = reference.partition("@")
    return name, int(version) if version else None


def gather(
    database: Database,
    workspace: str,
    request: RunRequest,
    files: Mapping[str, Source] | None = None,
) -> Gathered:
    require_allowed(request.webhook_url)
    sources, versions = sources_of(database, workspace, request, files)
    model = ENGINES[request.engine].model_for([*request.input, *sources])
    return Gathered(request, fill(model, request.input, sources), versions)


def sources_of(
    database: Database, workspace: str, request: RunRequest, files: Mapping[str, Source] | None
) -> tuple[dict[str, Source], dict[str, str]]:
    """The files with the request's datasets, and the version of each of those."""
    sources, versions = dict(files or {}), {}
    for field, reference in request.datasets.items():
        pointer = pointer_to("datasets", field)
        if field in sources:
            raise InvalidInputError.at(pointer, "A file fills this field too: keep one")
        try:
            found, content = datasets.get_with_content(
                database, workspace, *name_and_version(reference)
            )
        except NotFoundError as error:
            raise InvalidInputError.at(pointer, f"{error}: upload it first") from None
        sources[field] = Source(Upload(content, FileOptions.model_validate(found.options)), pointer)
        versions[field] = found.reference
    return sources, versions
