"""A request that comes with files: from a multipart form, or from the command line."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from engines.base.documents import parse_json
from engines.base.fields import suggest
from engines.base.pointers import InvalidInputError, pointer_to
from engines.catalog import ENGINES
from formats.files import FileOptions, Upload
from formats.reader import Source, fill
from workers.requests import Gathered, RunRequest, validate
from workers.studies import StudyRequest

_JSON_PARTS = ("input", "labels", "datasets", "options", "vary")


def is_file_part(name: str) -> bool:
    return name not in StudyRequest.model_fields and name != "options"


@dataclass(frozen=True)
class RunForm:
    document: dict[str, Any]
    files: Mapping[str, bytes] = field(default_factory=dict)
    options: Any = field(default_factory=dict)

    @classmethod
    def of(cls, parts: Mapping[str, bytes]) -> Self:
        """Every part that is not a field of a request is a file."""
        document: dict[str, Any] = {"input": {}}
        files = {}
        for name, content in parts.items():
            if is_file_part(name):
                files[name] = content
            elif content.strip() and name in _JSON_PARTS:
                document[name] = parse_json(content, pointer_to(name))
            elif content.strip():
                document[name] = content.decode(errors="surrogateescape")
        options = document.pop("options", {})
        return cls(document, files, options)

    def fingerprint(self) -> Any:
        """The same for two forms that ask the same, whatever their boundaries and file names."""
        hashes = {name: hashlib.sha256(content).hexdigest() for name, content in self.files.items()}
        return [self.document, self.options, hashes]

    def request(self) -> RunRequest:
        return validate(RunRequest, self.document)

    def study(self) -> StudyRequest:
        return validate(StudyRequest, self.document)

    def sources(self) -> dict[str, Source]:
        if not isinstance(self.options, dict):
            raise InvalidInputError.at("/options", "Give an object with the options of each file")
        for name in self.options.keys() - self.files.keys():
            raise InvalidInputError.at(
                pointer_to("options", name),
                f"Options stand under the name of their file. {suggest(name, self.files, 'files')}",
            )
        return {
            name: Source(Upload(content, self._options_of(name)), pointer_to(name))
            for name, content in self.files.items()
        }

    def gathered(self) -> Gathered:
        """Read the files with no store at hand, and so with no datasets."""
        self.require_no_server(request := self.request())
        model = ENGINES[request.engine].model_for([*request.input, *self.files])
        return Gathered(request, fill(model, request.input, self.sources()))

    @staticmethod
    def require_no_server(request: RunRequest) -> None:
        if request.datasets:
            raise InvalidInputError.at("/datasets", "Datasets are kept by a server: give --server")
        if request.webhook_url:
            raise InvalidInputError.at("/webhook_url", "Only a server calls back: give --server")

    def _options_of(self, name: str) -> FileOptions:
        return validate(FileOptions, self.options.get(name, {}), pointer_to("options", name))
