import pytest

from api.console.editing.shapes import shape_of
from api.console.editing.words import path_in_words
from engines.catalog import ENGINES

MODELS = [m for e in ENGINES.values() for m in (e.input_model, e.system_model) if m]


def field_at(engine, path):
    shape = shape_of(ENGINES[engine].input_model)
    for name in path.split("/"):
        (shape,) = (field for field in shape["fields"] if field["name"] == name)
    return shape


@pytest.mark.parametrize(
    ("engine", "path", "wanted"),
    [
        ("pool", "voll", {"label": "Value of lost load", "unit": "money/MWh", "default": 10000}),
        ("pool", "lolp", {"kind": "number", "words": ["computed"]}),
        ("pool", "designs", {"kind": "choices", "required": False}),
        ("pool", "generators/capacity_mw", {"kind": "varying", "unit": "MW", "required": True}),
        ("pool", "generators/name", {"kind": "text"}),
        ("nodal", "system/generators/start_costs/cost", {"unit": "money"}),
        ("oligopoly", "carbon_price", {"unit": "money/t"}),
        ("contract_premium", "generators/bidding/m1", {"kind": "either", "unit": "money/MWh"}),
        ("network_oligopoly", "lines/name", {"required": True}),
        ("network_oligopoly", "lines/ptdf", {"kind": "map", "required": False}),
        ("network_oligopoly", "lines/reactance", {"required": False}),
    ],
)
def test_a_field_has_its_kind_unit_and_default(engine, path, wanted):
    assert wanted.items() <= field_at(engine, path).items()


def test_null_always_means_what_an_empty_box_does():
    """The form drops a stored input's nulls, and a cleared box takes its field out."""
    for schema in (model.model_json_schema() for model in MODELS):
        for model in (schema, *schema.get("$defs", {}).values()):
            for name, field in model["properties"].items():
                if {"type": "null"} in field.get("anyOf", ()):
                    assert field.get("default") is None, name
                    assert name not in model.get("required", ()), name


def test_help_keeps_the_word_study_for_a_sweep():
    def helps(shape):
        yield shape.get("help", "")
        for inner in (*shape.get("fields", ()), *shape.get("variants", ())):
            yield from helps(inner)

    assert {text for model in MODELS for text in helps(shape_of(model)) if "study" in text} == set()


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("demand_mw", "Demand"),
        ("system/lines", "The system's lines"),
        ("system/loads/*/demand_mw", "Demand of the system's loads"),
        ("generators/Solar A/B/capacity_mw", "Solar A/B: capacity"),
    ],
)
def test_a_path_in_words(path, words):
    assert path_in_words(path) == words
