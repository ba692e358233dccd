import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engines.base import shape
from engines.base.pointers import InvalidInputError
from engines.base.shape import ShapeLimits, require_shape

TEXT = st.text('[]{},"\\a', max_size=6)
DOCUMENTS = st.recursive(
    TEXT | st.integers(0, 9),
    lambda inner: st.lists(inner, min_size=1) | st.dictionaries(TEXT, inner, min_size=1),
    max_leaves=25,
)


def measured(node):
    if not isinstance(node, dict | list):
        return 0, 1, 0, 0, 0
    children = node.values() if isinstance(node, dict) else node
    depths, values, containers, items, fields = zip(*map(measured, children), strict=True)
    own_items, own_fields = (0, len(node)) if isinstance(node, dict) else (len(node), 0)
    largest = max(own_items, *items), max(own_fields, *fields)
    return 1 + max(depths), sum(values), 1 + sum(containers), *largest


@given(DOCUMENTS, st.sampled_from([3, 7, 2**18]), st.sampled_from(["utf-8", "utf-16"]))
def test_the_bytes_give_the_shape_of_the_parsed_document(document, chunk_bytes, encoding):
    text = json.dumps(document).encode(encoding)
    exact = dict(zip(ShapeLimits.model_fields, measured(document), strict=True))
    exact = {setting: max(figure, 1) for setting, figure in exact.items()}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(shape, "_CHUNK_BYTES", chunk_bytes)
        require_shape(text, limits=ShapeLimits.model_construct(**exact))
        for setting in (setting for setting, figure in exact.items() if figure > 1):
            limits = ShapeLimits.model_construct(**exact | {setting: exact[setting] - 1})
            with pytest.raises(InvalidInputError, match=f"GRIDCLEAR_{setting.upper()}"):
                require_shape(text, limits=limits)


def test_a_long_list_is_pointed_at_without_reading_to_its_end():
    text = b'{"a": [1, 2], "b/c": [{}, {"mw": [' + b"0," * 200_000 + b"never read"
    with pytest.raises(InvalidInputError) as refused:
        require_shape(text, "/input", ShapeLimits(max_list_items=1000))
    assert refused.value.faults[0].pointer == "/input/b~1c/1/mw"
