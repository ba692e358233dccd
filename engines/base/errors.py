"""The ways in which an engine ends without a result."""

from typing import ClassVar


class EngineError(Exception):
    """A failure whose message is written for the caller and stored with the run."""

    code: ClassVar[str]


class InfeasibleError(EngineError):
    """The market has no solution. The message names the cause."""

    code = "infeasible"


class CheckFailedError(EngineError):
    """A result did not pass its own checks, so it is withheld."""

    code = "check_failed"
