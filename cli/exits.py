"""How a command ends when it cannot go on: one plain message and an exit code."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import NoReturn

import typer


class ExitCode(IntEnum):
    FAILED = 1
    BAD_INPUT = 2
    UNAVAILABLE = 3
    INTERRUPTED = 130


def stop(message: str, code: ExitCode) -> NoReturn:
    typer.echo(f"gridclear: {message}", err=True)
    raise typer.Exit(code)


@contextmanager
def explaining_setup_faults() -> Iterator[None]:
    from pydantic import ValidationError

    from store.errors import StoreError, StoreUnavailableError

    try:
        yield
    except ValidationError as error:
        faults = (f"GRIDCLEAR_{str(e['loc'][0]).upper()}: {e['msg']}" for e in error.errors())
        stop("; ".join(faults), ExitCode.BAD_INPUT)
    except StoreUnavailableError as error:
        stop(str(error), ExitCode.UNAVAILABLE)
    except StoreError as error:
        stop(str(error), ExitCode.FAILED)
