import json
import math

import pytest

from engines.catalog import ENGINES
from tests.support.browser import browser as browser
from tests.support.browser import desk as desk
from tests.support.browser import me as me
from tests.support.browser import service as service
from tests.support.files import load
from tests.support.requests import post, quick_pool


def test_the_form_and_the_json_stay_in_step_and_a_refusal_loses_nothing(me):
    me.open("/new/pool")
    me.fill(Currency="GBP")
    me.box("Input as JSON").fill('{"voll": 1, "voll": 2}')
    assert me.page.locator("#input-form").evaluate("form => form.inert")
    me.box("Input as JSON").fill(json.dumps(quick_pool()["input"] | {"voll": 900}))
    assert me.box("Value of lost load (GBP/MWh)").input_value() == "900"
    me.click("Remove: Coal")
    me.click("Add a row: Generators")
    for text, key in (("<b>Oil", "Tab"), ("200", "Tab"), ("1,5", "Enter")):
        me.page.keyboard.type(text)
        me.page.keyboard.press(key)
    assert me.json_in()["generators"][1] == {"name": "<b>Oil", "capacity_mw": 200, "price": "1,5"}
    me.box("Value of lost load (GBP/MWh)").fill("")
    me.box("A whole system").check()
    assert me.json_in() == {"designs": ["pool"], "system": {}}
    me.box("This engine's own lists").check()
    me.attach("Demand file", load(150, 50))

    assert me.refused("Start the run") == ["<b>Oil: price: Give a number, not text"]
    me.page.keyboard.press("Tab")
    me.page.keyboard.press("Enter")
    me.see(me.box("<b>Oil: Price")).to_be_focused()
    assert "“1,5” is not a number" in me.page.locator(".cells").inner_text()
    me.box("<b>Oil: Price").fill("1.5")
    me.send("Start the run")
    given = me.stored()
    assert [each["price"] for each in given["generators"]] == [50, 1.5]
    assert (given["demand_mw"], given["voll"]) == ([150, 50], 10_000)


def test_a_large_input_is_edited_a_page_at_a_time_and_comes_back_whole(me):
    series = [100 + 40 * math.sin(at) for at in range(300)]
    fleet = [{"name": f"G{at}", "capacity_mw": 1 / 3, "price": at / 7} for at in range(500)]
    fleet[0]["price"], fleet[450]["capacity_mw"] = -0.0, series
    request = quick_pool()
    request["input"] |= {"generators": fleet, "demand_mw": series, "detail": "summary"}
    run = post(me.client, request).json()
    wanted = me.client.get(run["links"]["input"]).json()
    me.open(f"/runs/{run['id']}/edit")
    assert len(me.box("Input as JSON").input_value()) < 500
    me.click("Remove: G1")
    me.box("Find: Generators").fill("g451")
    me.box("G451: Capacity").fill("-1")
    me.box("Find: Generators").fill("")
    me.click("Show: Demand")
    me.box("Demand (MW)").wait_for()
    assert me.refused("Start the run") == ["G451: capacity: Give at least 0, not -1"]
    me.box("G451: Capacity").fill("2")
    me.send("Start the run")
    wanted["generators"][451]["capacity_mw"] = 2.0
    del wanted["generators"][1]
    assert repr(me.stored()) == repr(wanted)


# Retypes every box and list as it stands, in each open cell too, and gives the JSON after that.
RETYPE = """async (text) => {
  const [json, form] = ["input", "input-form"].map((id) => document.getElementById(id));
  json.value = text;
  json.dispatchEvent(new Event("input"));
  const retype = (within) => {
    for (const box of form.querySelectorAll(`${within} [aria-describedby]`)) {
      box.dispatchEvent(new Event(box.matches("select") ? "change" : "input"));
    }
  };
  retype("tr:first-child");
  retype(".field >");
  for (const { id } of form.querySelectorAll("tr:first-child [aria-expanded]")) {
    document.getElementById(id).click();
    retype(".opened");
  }
  return [json.value, form.querySelectorAll(".fault, .json").length];
}"""


def test_every_example_of_every_engine_goes_through_its_form_unchanged(me):
    for engine in ENGINES.values():
        me.open(f"/new/{engine.name}")
        for name, example in engine.all_examples.items():
            text, faults = me.page.evaluate(RETYPE, json.dumps(example.input))
            assert (faults, "\n" in text) == (0, True), name
            given, retyped = (engine.read_input(each) for each in (example.input, text))
            drawn = {"seed"} - example.input.keys()
            assert retyped.model_dump(exclude=drawn) == given.model_dump(exclude=drawn), name


@pytest.mark.parametrize(
    ("kind", "typed", "meant"),
    [
        ("number", " .50 ", "0.50"),
        ("number", "−007e2", "-7e2"),
        ("number", "1,5", None),
        ("number", "1 500", None),
        ("number", "0x10", None),
        ("number", "5%", None),
        ("varying", "1,500", None),
        ("varying", "1 500", None),
        ("varying", "[5]", "[5]"),
        ("numbers", "1.5, 2;3\n4", "[1.5, 2, 3, 4]"),
        ("numbers", "1\t2", "[1, 2]"),
        ("numbers", "1\t150\n2\t160", None),
        ("numbers", "1;;3", None),
        ("numbers", "\n2\n3", None),
        ("numbers", "1\n\n3", None),
        ("numbers", "1,5\n2,5", None),
        ("range", "0.1|0.35|0.1", "[0.1, 0.2, 0.3]"),
        ("range", "1|-1|-1", "[1, 0, -1]"),
        ("range", "1|2|0", None),
        ("range", "2|1|1", None),
        ("range", "0|1|1e-9", None),
    ],
)
def test_what_is_typed_is_read_exactly_or_refused(me, kind, typed, meant):
    reading = """async ([kind, typed]) => {
      const modules = ["json", "typing", "ranges"].map((n) => import(`/console-parts/${n}.js`));
      const [{ flat }, { read }, { range }] = await Promise.all(modules);
      const { value, fault } = kind === "range" ? range(typed.split("|")) : read(typed, { kind });
      return fault ? null : flat(value);
    }"""
    assert me.page.evaluate(reading, [kind, typed]) == meant
