"""The form: what was typed, the request that it makes, and where its faults go."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

from pydantic import BaseModel

from api.console.editing.kept import Kept
from api.console.editing.origins import Origin
from api.console.editing.words import label_of, path_in_words
from api.console.file_options import OPTIONS, typed_options
from api.console.json_text import laid_out, line_of
from api.console.refusals import Placed as Placed
from engines.base.documents import parse_json
from engines.base.engine import AnyEngine
from engines.base.places import place_as_term
from engines.base.pointers import Fault, InvalidInputError, pointer_to
from formats.targets import fillable_paths as fillable_paths
from formats.targets import find_target, spread_paths
from workers.forms import RunForm

SCHEDULE_NAME = "schedule-name"
_TEXT_FIELDS = ("name", "description", "currency", "webhook_url", "mode")
_TERMS = {
    SCHEDULE_NAME: "Name",
    "cron": "Cron expression",
    "timezone": "Time zone of the schedule",
    "max_dataset_age_hours": "Oldest dataset allowed",
}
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
    def label(self) -> str:
        return path_in_words(self.path) if self.kind else self.path or "File"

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


def parted(parts: Mapping[str, bytes], body: bytes) -> tuple[dict[str, str], dict[str, bytes]]:
    """What was typed in a form, and the files that were chosen."""
    files, typed = {}, {}
    for name, content in parts.items():
        if not re.fullmatch(r"file-\w+", name):
            typed[name] = content.decode(errors="replace").replace("\r\n", "\n")
        # An empty file has a name, and is to be refused. An unused control has none.
        elif content or re.search(f'name="{name}"; filename="[^"]'.encode(), body):
            files[name] = content
    return typed, files


@dataclass(frozen=True)
class Draft:
    engine: AnyEngine
    typed: Mapping[str, str]
    # By the id of their slots.
    files: Mapping[str, bytes] = field(default_factory=dict)
    origin: Origin | None = None

    @classmethod
    def of_request(cls, engine: AnyEngine, request: Mapping[str, Any]) -> Self:
        texts = {n: laid_out(v) if n in _JSON_FIELDS else v for n, v in request.items()}
        return cls(engine, texts)

    @classmethod
    def posted(cls, engine: AnyEngine, parts: Mapping[str, bytes], body: bytes) -> Self:
        return cls(engine, *parted(parts, body))

    @property
    def is_study(self) -> bool:
        return "vary" in self.typed

    @property
    def is_schedule(self) -> bool:
        return "cron" in self.typed

    @cached_property
    def places(self) -> list[Slot]:
        """What a file or a dataset can fill."""
        models = filter(None, (self.engine.input_model, self.engine.system_model))
        return list(dict.fromkeys(slot for model in models for slot in _slots_of(model)))

    @cached_property
    def slots(self) -> list[Slot]:
        if self.is_schedule:
            return []
        named = self.typed.get(f"file-{_OTHER}-field", "").strip()
        return [*self.places, Slot(f"file-{_OTHER}", named, None)]

    def expects(self, slot: Slot) -> bool:
        """Browsers forget a chosen file, and the run must not quietly go ahead without it."""
        return slot.id in self.files or f"{slot.id}-expected" in self.typed

    def uses(self, slot: Slot) -> bool:
        return self.expects(slot) or bool(self.options_of(slot))

    def options_of(self, slot: Slot) -> dict[str, str]:
        return typed_options(self.typed, slot.id)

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
        document["input"] = self._unfolded(document["input"])
        used = [slot for slot in self.slots if slot.id in self.files]
        files = {slot.path: self.files[slot.id] for slot in used}
        return RunForm(document, files, {slot.path: self.options_of(slot) for slot in used})

    def _unfolded(self, given: Any) -> Any:
        changed = parse_json(self.typed.get("changed") or "{}", "/changed")
        if not isinstance(changed, dict):
            raise InvalidInputError.at("/changed", "Give a JSON object")
        return Kept(self.origin and self.origin.request["input"]).unfolded(given, changed)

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
            where = slot.label
            if f"/{first}" == pointer_to(slot.id):
                return Placed(slot.id, where, fault.message)
            if slot.id in self.files and fault.pointer == pointer_to(slot.path):
                return Placed(slot.id, where, fault.message)
            for option in OPTIONS:
                if f"{fault.pointer}/".startswith(f"{pointer_to('options', slot.path, option)}/"):
                    return Placed(f"{slot.id}-{option}", f"{where}, {option}", fault.message)
        if first in _JSON_FIELDS:
            within = "/".join(["", *rest])
            line = line_of(self.typed.get(first, ""), within)
            return Placed(first, fault.place, fault.message, line, within, self._words(first, rest))
        if first in (*_TEXT_FIELDS, *_TERMS):
            return Placed(first, _TERMS.get(first) or label_of(first), fault.message)
        return Placed(None, fault.place, fault.message)

    def _words(self, control: str, steps: list[str]) -> str:
        """Such as "Gas: price". Other controls say beside each entry what is wrong with it."""
        if control != "input" or not steps:
            return label_of(control)
        location = tuple(int(step) if step.isdecimal() else step for step in steps)
        words = place_as_term(self._input, location)
        return words[:1].upper() + words[1:]

    @cached_property
    def _input(self) -> Any:
        with suppress(InvalidInputError):
            return self._unfolded(parse_json(self.typed.get("input", "")))
        return None
