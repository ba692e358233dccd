"""Starts a process quickly. This package imports nothing heavy."""

import gc
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def loading() -> Iterator[None]:
    """For imports. What they make lasts, and looking in it for garbage is a fifth of their time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        if was_enabled:
            gc.enable()


class Target:
    """What a spawned process runs. The imports that its function needs are made by `loading`."""

    def __init__(self, function: Callable[..., None]) -> None:
        self._pickled = pickle.dumps(function)

    def __call__(self, *arguments: Any) -> None:
        with loading():
            function = pickle.loads(self._pickled)
        function(*arguments)
