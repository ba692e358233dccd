import pytest

from engines.base.validators import failing_fast
from engines.catalog import ENGINES


@pytest.mark.parametrize("engine", ENGINES.values(), ids=ENGINES)
def test_a_valid_input_comes_out_the_same(engine):
    model = engine.input_model
    for example in engine.examples.values():
        document = example.input | ({"seed": 1} if "seed" in model.model_fields else {})
        assert failing_fast(model).validate_python(document) == model.model_validate(document)
