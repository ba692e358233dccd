"""What a program can use of Gridclear: Python names, arguments, fields, routes and flags.

Run `python -m tests.support.surface` at a release, to record it in tests/data/surface.txt.
"""

import ast
import dataclasses
import importlib
import inspect
import tempfile
from pathlib import Path

import typer.main
from pydantic import BaseModel

from store import schema
from store.database import Database
from tests.support.service import serving

ROOT = Path(__file__).parents[2]
RECORD = ROOT / "tests/data/surface.txt"
PACKAGES = ("api", "cli", "engines", "formats", "store", "workers")


def resolve(address):
    """The object at `module:name`, or at `module:Class.member`."""
    module, _, path = address.partition(":")
    found = importlib.import_module(module)
    for name in path.split("."):
        found = getattr(found, name)
    return found


def arguments(thing):
    """How it is called: `*` marks an argument given by name only, and `?` an optional one."""
    if inspect.isclass(thing) and issubclass(thing, BaseModel):
        return [f"*{name}{'?' * (not f.is_required())}" for name, f in thing.model_fields.items()]
    if not (inspect.isroutine(thing) or inspect.isclass(thing)):
        return []
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        f"{'*' * (p.kind is p.KEYWORD_ONLY)}{p.name}{'?' * (p.default is not p.empty)}"
        for p in parameters
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    ]


def calls_that_break(then, now):
    """Why a call written for the arguments `then` could fail today; empty if none can."""

    def named(listed):
        return {each.strip("*?"): each for each in listed}

    def in_order(listed):
        return [each.strip("?") for each in listed if not each.startswith("*")]

    old, new = named(then), named(now)
    reasons = [f"{name} is gone" for name in old if name not in new]
    reasons += [
        f"{name} is required"
        for name, each in new.items()
        if not each.endswith("?") and old.get(name, "?").endswith("?")
    ]
    if in_order(now)[: len(in_order(then))] != in_order(then):
        reasons.append("the order has changed")
    return reasons


def _defined(body):
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.name, node
        elif isinstance(node, ast.Assign | ast.AnnAssign) and node.value is not None:
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            names = (name for target in targets for name in ast.walk(target))
            for name in names:
                if isinstance(name, ast.Name) and isinstance(name.ctx, ast.Store):
                    yield name.id, node


def _python_names():
    for path in sorted(file for package in PACKAGES for file in (ROOT / package).rglob("*.py")):
        if path.stem == "__main__":
            continue
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        exported = getattr(importlib.import_module(module), "__all__", ())
        defined = dict.fromkeys(exported) | dict(_defined(ast.parse(path.read_bytes()).body))
        for name, node in defined.items():
            if name.startswith("_"):
                continue
            yield f"{module}:{name}"
            thing = resolve(f"{module}:{name}")
            fields = {f.name for f in dataclasses.fields(thing)} if _is_dataclass(thing) else ()
            for member, _ in _defined(node.body) if isinstance(node, ast.ClassDef) else ():
                if not member.startswith("_") and member not in fields and hasattr(thing, member):
                    yield f"{module}:{name}.{member}"


def _is_dataclass(thing):
    return inspect.isclass(thing) and dataclasses.is_dataclass(thing)


def routes(openapi):
    for path, methods in openapi["paths"].items():
        for method, operation in methods.items():
            yield f"{method.upper()} {path}"
            for parameter in operation.get("parameters", ()):
                yield f"{method.upper()} {path} {parameter['name']}"


def flags(command=None, name="gridclear"):
    command = command or typer.main.get_command(resolve("cli.main:app"))
    yield name
    yield from (f"{name} {flag}" for parameter in command.params for flag in parameter.opts)
    for word, inner in getattr(command, "commands", {}).items():
        yield from flags(inner, f"{name} {word}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        schema.migrate(database := Database(f"sqlite:///{folder}/store.db"))
        with serving(database) as client:
            lines = [f"route {route}" for route in routes(client.get("/openapi.json").json())]
    lines += [f"flag {flag}" for flag in flags()]
    lines += [" ".join(["name", name, *arguments(resolve(name))]) for name in _python_names()]
    RECORD.write_text("\n".join(lines) + "\n", encoding="utf-8")
