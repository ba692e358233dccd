"""Compiles with numba, and keeps the machine code on disk wherever that is possible and safe."""

import hashlib
import os
import pickle
import shutil
import stat
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from platformdirs import user_cache_path

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])

_SOURCES = Path(__file__).parent
# Under `engines`, what is compiled outside this folder, and the files whose constants it takes in.
_OTHER_SOURCES = (
    "base/fields.py",
    "reliability/adequacy/chronology/arrays.py",
    "reliability/adequacy/chronology/kernel/*.py",
    "spot/auction/curves.py",
    "spot/auction/window_rounds.py",
)
# Compiled code allocates nothing, so it need not count references, which would cost more than the
# arithmetic. Division by zero gives infinity or NaN, and the certificate refuses those.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_LOCK = threading.Lock()
_config: Any = numba.config


def inlined(function: FunctionT) -> FunctionT:
    """For a function that only compiled code calls."""
    options: dict[str, Any] = {"forceinline": True, "no_cpython_wrapper": True, **_OPTIONS}
    return cast(FunctionT, numba.njit(**options)(function))


class Compiled:
    """A function that Python calls, always with arguments of the same types."""

    def __init__(self, function: Callable[..., None]) -> None:
        self._function = function
        self._code: Any = None

    def __call__(self, *arguments: Any) -> None:
        with _LOCK:
            if self._code is None:
                self._code = self._load(tuple(map(numba.typeof, arguments)))
        self._code(*arguments)

    def _load(self, types: tuple[Any, ...]) -> Any:
        if folder := cache_folder():
            theirs, _config.CACHE_DIR = _config.CACHE_DIR, str(folder)
            try:
                return numba.njit([types], cache=True, **_OPTIONS)(self._function)
            except (OSError, EOFError, pickle.UnpicklingError):
                # The disk is full, or a file is damaged. The next process starts afresh.
                shutil.rmtree(folder, ignore_errors=True)
            finally:
                _config.CACHE_DIR = theirs
        return numba.njit([types], **_OPTIONS)(self._function)


def source_files() -> list[Path]:
    others = (path for pattern in _OTHER_SOURCES for path in _SOURCES.parents[1].glob(pattern))
    return sorted([*_SOURCES.glob("*.py"), *others])


@cache
def cache_folder() -> Path | None:
    """Its name is a digest of every source file: numba notices edits only to the caller's."""
    sources = b"".join(path.read_bytes() for path in source_files())
    name = f"kernel-{hashlib.sha256(sources).hexdigest()[:16]}"
    installed = _SOURCES / "__pycache__" / name
    for parent in _places():
        folder = parent / name
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            # numba will not read a cache that it cannot write, such as an image's.
            if not any(folder.iterdir()):
                _copy_cache(installed, folder)
            return folder
    return None


def _places() -> Iterator[Path]:
    if _config.CACHE_DIR:
        yield Path(_config.CACHE_DIR)
    yield _SOURCES / "__pycache__"
    # An account may have no home, and a machine no temporary folder.
    with suppress(RuntimeError):
        if (personal := user_cache_path("gridclear")).is_absolute():
            yield personal
    with suppress(OSError, AttributeError):
        private = Path(tempfile.gettempdir()) / f"gridclear-kernel-{os.getuid()}"
        private.mkdir(mode=0o700, exist_ok=True)
        # What is cached gets run, so nobody else may have been able to put it there.
        found = private.lstat()
        if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o77:
            yield private


def _copy_cache(source: Path, target: Path) -> None:
    """Each file appears whole, as other processes may be reading."""
    for path in sorted(source.glob("*/*.nb[ci]")):
        copy = target / path.relative_to(source)
        copy.parent.mkdir(exist_ok=True)
        partial = copy.with_suffix(f".{os.getpid()}")
        shutil.copyfile(path, partial)
        partial.replace(copy)
