"""The Python client as a command uses it: its errors become messages and exit codes."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import gridclear
from cli.exits import ExitCode, stop
from engines.base.pointers import Fault, InvalidInputError
from gridclear.submissions import Submission
from workers.forms import RunForm


def client_of(url: str | None) -> gridclear.Client:
    if url is None:
        return gridclear.local()
    if not url.startswith(("http://", "https://")):
        stop("Give --server as a URL, such as http://127.0.0.1:8000", ExitCode.BAD_INPUT)
    return gridclear.Client(url)


def files_of(form: RunForm) -> dict[str, gridclear.File]:
    """Their options are checked here, since one for a file that is not given could not be sent."""
    sources = form.sources()
    return {
        name: gridclear.File(
            each.upload.content, **each.upload.options.model_dump(exclude_none=True)
        )
        for name, each in sources.items()
    }


@contextmanager
def calling(*, goes_on: bool = True) -> Iterator[list[Submission]]:
    """Add what is posted to the list, so that an interruption can name it."""
    posted: list[Submission] = []
    try:
        # A command prints warnings in its own way.
        with warnings.catch_warnings(action="ignore", category=gridclear.GridclearWarning):
            yield posted
    except gridclear.InvalidInputError as error:
        raise InvalidInputError(Fault(**vars(each)) for each in error.errors) from None
    except gridclear.ApiError as error:
        code = ExitCode.BAD_INPUT if 400 <= error.status < 500 else ExitCode.UNAVAILABLE
        stop(f"The server answered {error}", code)
    except gridclear.RunFailedError as error:
        stop(str(error), ExitCode.FAILED)
    except gridclear.UnavailableError as error:
        stop(". ".join([str(error), *getattr(error, "__notes__", ())]), ExitCode.UNAVAILABLE)
    except KeyboardInterrupt:
        for each in posted if goes_on else ():
            stop(f"{type(each).__name__} {each.id} goes on at the server", ExitCode.INTERRUPTED)
        raise
