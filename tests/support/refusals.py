import pytest
from pydantic import ValidationError

from engines.base.pointers import InvalidInputError


def refusal(model, given):
    """What a caller is told about a bad input: {pointer: message}."""
    with pytest.raises(ValidationError) as caught:
        model.model_validate(given)
    return {f.pointer: f.message for f in InvalidInputError.of(caught.value, given).faults}
