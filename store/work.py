"""A step of a run, and what comes of it. Compute processes import this, and no SQL."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from store.records import Ending


class StepKind(StrEnum):
    PLAN = "plan"
    PART = "part"
    # A part that waits for the one before it, and is given its outcome.
    SEQUEL = "sequel"
    COMBINE = "combine"


class StepState(StrEnum):
    BLOCKED = "blocked"
    READY = "ready"
    LEASED = "leased"
    DONE = "done"


@dataclass(frozen=True)
class Job:
    """All that a compute process needs for one step, as JSON text."""

    engine: str
    kind: StepKind
    input: str
    # From reading the run's files.
    warnings: Sequence[dict[str, str]] = ()
    shared: str = ""
    part: str = ""
    outcomes: Sequence[str] = ()
    currency: str | None = None


@dataclass(frozen=True)
class Round:
    """The parts that a run goes on with."""

    shared: str
    parts: Sequence[str]
    progress: float
    in_order: bool = False


@dataclass(frozen=True)
class PartOutcome:
    outcome: str


Report = Ending | Round | PartOutcome
