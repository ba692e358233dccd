"""The form as a page, and a refusal of it."""

import secrets
from collections.abc import Sequence
from functools import cache
from zoneinfo import available_timezones

from fastapi import Request, Response
from pydantic import BaseModel

from api.console.draft import Draft, Placed
from api.console.editing.shapes import shape_of
from api.console.file_options import OPTIONS
from api.console.pages import page


@cache
def _zones() -> list[str]:
    return ["UTC", *sorted(zone for zone in available_timezones() if "/" in zone)]


def form_page(
    request: Request, draft: Draft, faults: Sequence[Placed] = (), status: int = 200
) -> Response:
    engine = draft.engine
    models: dict[str, type[BaseModel]] = {"own": engine.input_model}
    # Some engines take nothing but a system.
    if engine.system_model and "system" not in engine.input_model.model_fields:
        models["system"] = engine.system_model
    setup = {
        "shapes": {form: shape_of(model) for form, model in models.items()},
        "slots": [
            {"id": slot.id, "path": slot.path, "kind": slot.kind, "label": slot.label}
            for slot in draft.places
        ],
        "recurring": draft.is_schedule,
    }
    return page(
        request,
        "new",
        status,
        draft=draft,
        faults=faults,
        options=OPTIONS,
        setup=setup,
        zones=_zones(),
        token=draft.typed.get("token") or secrets.token_hex(16),
    )
