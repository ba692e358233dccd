"""An event's links, as its receiver must write them."""

from dataclasses import replace

from pydantic_core import from_json, to_json

from store.outbox import Call


def with_prefix(call: Call, path_prefix: str) -> Call:
    """Added when it is sent, so that of the workers only the sender needs the setting."""
    if not path_prefix:
        return call
    event = from_json(call.body)
    links = event["data"]["links"]
    event["data"]["links"] = {name: path_prefix + path for name, path in links.items()}
    return replace(call, body=to_json(event).decode())
