"""JSON text as a document, refusing what a lenient reader would drop without a word."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

from engines.base.pointers import Fault, InvalidInputError, pointer_to
from engines.base.shape import require_shape


class MalformedJsonError(InvalidInputError):
    """The text is not JSON at all."""


def parse_json(text: bytes | str, prefix: str = "") -> Any:
    """NaN and infinity are read, so that validation can point at the fields that hold them."""
    require_shape(text, prefix)
    repeats: dict[int, str] = {}
    kept = []

    def as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        made = dict(pairs)
        if len(made) < len(pairs):
            repeats[id(made)] = Counter(key for key, _ in pairs).most_common(1)[0][0]
            # Alive, so that no other object is given its id.
            kept.append(made)
        return made

    try:
        document = json.loads(text, object_pairs_hook=as_object)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise MalformedJsonError.at(prefix, f"Not JSON at {where}: {error.msg}") from None
    except UnicodeDecodeError:
        raise MalformedJsonError.at(prefix, "Not JSON: send it as UTF-8") from None
    except ValueError:
        raise InvalidInputError.at(prefix, "A number has thousands of digits: shorten it") from None
    if repeats:
        raise InvalidInputError(
            Fault(pointer=pointer, message="This field is given twice: keep one")
            for pointer in _repeated(document, repeats, prefix)
        )
    return document


def _repeated(document: Any, repeats: dict[int, str], prefix: str) -> Iterator[str]:
    pending = [(prefix, document)]
    while pending:
        pointer, node = pending.pop()
        if id(node) in repeats:
            yield pointer + pointer_to(repeats[id(node)])
            return
        children = node.items() if isinstance(node, dict) else enumerate(node)
        pending += [
            (pointer + pointer_to(step), child)
            for step, child in children
            if isinstance(child, dict | list)
        ]
