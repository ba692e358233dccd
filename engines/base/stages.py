"""A computation as three pure functions, so that workers can share it and repeat any part."""

import base64
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, PlainSerializer, PlainValidator

InputT = TypeVar("InputT", bound=BaseModel)
SharedT = TypeVar("SharedT", bound=BaseModel)
PartT = TypeVar("PartT", bound=BaseModel)
OutcomeT = TypeVar("OutcomeT", bound=BaseModel)
AnswerT = TypeVar("AnswerT", bound=BaseModel)


def _decode(value: Any) -> Any:
    if isinstance(value, str):
        return np.load(io.BytesIO(base64.b64decode(value)), allow_pickle=False)
    return np.asarray(value)


def _encode(array: NDArray[Any]) -> str:
    buffer = io.BytesIO()
    # One memory order, so that sums come out the same whether or not an array was stored.
    np.save(buffer, np.array(array, order="C"), allow_pickle=False)
    return base64.b64encode(buffer.getvalue()).decode()


# An array that survives the store bit for bit.
Array = Annotated[NDArray[Any], PlainValidator(_decode), PlainSerializer(_encode, when_used="json")]


class Message(BaseModel):
    """What passes between stages, through the store. Callers never see it."""

    model_config = ConfigDict(frozen=True, ser_json_inf_nan="constants")


@dataclass(frozen=True)
class Plan(Generic[SharedT, PartT]):
    """One round of work: parts, and what they share. They can be computed in any order.

    The exception is an engine whose stages have `follow`.
    """

    shared: SharedT
    parts: Sequence[PartT]
    # How much of the whole run is done when these parts are.
    progress: float = 1.0


@dataclass(frozen=True)
class Stages(Generic[InputT, SharedT, PartT, OutcomeT, AnswerT]):
    """`combine` gets the outcomes in the order of the parts. It may ask for another round."""

    shared_model: type[SharedT]
    part_model: type[PartT]
    outcome_model: type[OutcomeT]
    plan: Callable[[InputT], Plan[SharedT, PartT]]
    compute: Callable[[InputT, SharedT, PartT], OutcomeT]
    combine: Callable[[InputT, SharedT, Sequence[OutcomeT]], AnswerT | Plan[SharedT, PartT]]
    # If each part goes on from the one before: the part, given that one's outcome.
    follow: Callable[[PartT, OutcomeT], PartT] | None = None


def in_one_part(
    solve: Callable[[InputT], AnswerT], result_model: type[AnswerT]
) -> Stages[InputT, Message, Message, AnswerT, AnswerT]:
    """The stages of a quick engine."""
    return Stages(
        Message,
        Message,
        result_model,
        plan=lambda _: Plan(Message(), [Message()]),
        compute=lambda given, _shared, _part: solve(given),
        combine=lambda _given, _shared, outcomes: outcomes[0],
    )
