"""The form for a new run or study: what was typed, the request it makes and where faults go."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

from pydantic import BaseModel

from api.console.json_text import laid_out, line_of
from engines.base.documents import parse_json
from engines.base.engine import AnyEngine
from engines.base.pointers import Fault, InvalidInputError, pointer_to
from formats.files import FileOptions
from formats.targets import fillable_paths as fillable_paths
from formats.targets import find_target, spread_paths
from workers.forms import RunForm

_TEXT_FIELDS = ("name", "description", "mode")
_JSON_FIELDS = ("input", "vary", "labels", "datasets")
# The file whose field the user names, such as the series of one generator.
_OTHER = "other"


@dataclass(frozen=True)
class Slot:
    """A place on the form for one file."""

    id: str
    path: str
    kind: str | None

    @property
    def is_part(self) -> bool:
        """Whether it is one of the many that the form folds away."""
        return bool(self.kind) and ("/" in self.path or self.path == "load_scale")


def _slots_of(model: type[BaseModel]) -> list[Slot]:
    kinds: dict[str, str] = {p: find_target(model, {}, p).kind for p in fillable_paths(model)}
    kinds |= dict.fromkeys(spread_paths(model), "named")
    return [
        Slot(f"file-{path.replace('/', '_').replace('*', 'each')}", path, kind)
        for path, kind in kinds.items()
    ]


@dataclass(frozen=True)
class Placed:
    """A fault at a control of the form, or at none."""

    control: str | None
    where: str
    message: str
    line: int | None = None


@dataclass(frozen=True)
class Draft:
    engine: AnyEngine
    typed: Mapping[str, str]
    # By the id of their slots.
    files: Mapping[str, bytes] = field(default_factory=dict)

    @classmethod
    def of_request(cls, engine: AnyEngine, request: Mapping[str, Any]) -> Self:
        texts = {n: laid_out(v) if n in _JSON_FIELDS else v for n, v in request.items()}
        return cls(engine, texts)

    @classmethod
    def posted(cls, engine: AnyEngine, parts: Mapping[str, bytes], body: bytes) -> Self:
        files, typed = {}, {}
        for name, content in parts.items():
            if not re.fullmatch(r"file-\w+", name):
                typed[name] = content.decode(errors="replace").replace("\r\n", "\n")
            # An empty file has a name, and is to be refused. An unused control has none.
            elif content or re.search(f'name="{name}"; filename="[^"]'.encode(), body):
                files[name] = content
        return cls(engine, typed, files)

    @property
    def is_study(self) -> bool:
        return "vary" in self.typed

    @cached_property
    def slots(self) -> list[Slot]:
        if self.is_study:
            return []
        models = filter(None, (self.engine.input_model, self.engine.system_model))
        listed = dict.fromkeys(slot for model in models for slot in _slots_of(model))
        named = self.typed.get(f"file-{_OTHER}-field", "").strip()
        return [*listed, Slot(f"file-{_OTHER}", named, None)]

    def expects(self, slot: Slot) -> bool:
        """Browsers forget a chosen file, and the run must not quietly go ahead without it."""
        return slot.id in self.files or f"{slot.id}-expected" in self.typed

    def uses(self, slot: Slot) -> bool:
        return self.expects(slot) or bool(self.options_of(slot))

    def options_of(self, slot: Slot) -> dict[str, str]:
        options = {n: self.typed.get(f"{slot.id}-{n}", "") for n in FileOptions.model_fields}
        return {name: value.strip() for name, value in options.items() if value.strip()}

    def form(self) -> RunForm:
        document: dict[str, Any] = {"engine": self.engine.name, "input": {}}
        faults = list(self._file_faults())
        for name in (*_TEXT_FIELDS, *_JSON_FIELDS):
            if (text := self.typed.get(name, "")).strip():
                try:
                    is_json = name in _JSON_FIELDS
                    document[name] = parse_json(text, pointer_to(name)) if is_json else text
                except InvalidInputError as error:
                    faults += error.faults
        if faults:
            raise InvalidInputError(faults)
        used = [slot for slot in self.slots if slot.id in self.files]
        files = {slot.path: self.files[slot.id] for slot in used}
        return RunForm(document, files, {slot.path: self.options_of(slot) for slot in used})

    def _file_faults(self) -> Iterable[Fault]:
        slots = self.slots
        filled: set[str] = set()
        for name in self.files.keys() - {slot.id for slot in slots}:
            yield Fault(pointer=pointer_to(name), message="This form takes no such file")
        for slot in slots:
            if message := self._fault_of(slot, filled):
                yield Fault(pointer=pointer_to(slot.id), message=message)
            if slot.id in self.files:
                filled.add(slot.path)

    def _fault_of(self, slot: Slot, filled: set[str]) -> str | None:
        if slot.id in self.files:
            if slot.path in filled:
                return "Another file fills this field too: keep one"
            return None if slot.path else "Name the field that this file fills"
        if self.expects(slot):
            return "Choose the file again, or untick its box to go without it"
        if self.options_of(slot) or (slot.path and not slot.kind):
            return "Choose the file, or clear what is set for it"
        return None

    def place(self, fault: Fault) -> Placed:
        _, first, *rest = (fault.pointer or "/").split("/")
        for slot in sorted(self.slots, key=lambda slot: slot.id not in self.files):
            where = slot.path or "File"
            if f"/{first}" == pointer_to(slot.id):
                return Placed(slot.id, where, fault.message)
            if slot.id in self.files and fault.pointer == pointer_to(slot.path):
                return Placed(slot.id, where, fault.message)
            for option in FileOptions.model_fields:
                if f"{fault.pointer}/".startswith(f"{pointer_to('options', slot.path, option)}/"):
                    return Placed(f"{slot.id}-{option}", f"{where}, {option}", fault.message)
        if first in _JSON_FIELDS:
            line = line_of(self.typed.get(first, ""), "/".join(["", *rest]))
            return Placed(first, fault.pointer, fault.message, line)
        if first in _TEXT_FIELDS:
            return Placed(first, first.capitalize(), fault.message)
        return Placed(None, fault.pointer, fault.message)
