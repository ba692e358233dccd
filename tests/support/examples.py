"""Every shipped example, solved once, on fewer scenarios where it samples."""

from functools import cache

from engines.catalog import ENGINES

EXAMPLES = [(name, example) for name, engine in ENGINES.items() for example in engine.all_examples]


@cache
def solved_example(name, example):
    engine = ENGINES[name]
    given = dict(engine.all_examples[example].input)
    if name == "contract_premium":
        given |= {"scenarios": 200, "pilot_scenarios": 100}
    elif "scenarios" in given:
        given["scenarios"] = 1000
    given = engine.read_input(given)
    return given, engine.solve(given)
