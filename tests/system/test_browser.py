import json

import pytest
from playwright.sync_api import expect

from engines.catalog import ENGINES
from tests.support.analyst import PATIENCE_MS
from tests.support.browser import browser as browser
from tests.support.browser import desk as desk
from tests.support.browser import me as me
from tests.support.browser import page as page
from tests.support.browser import service as service
from tests.support.files import FLEET, load, workbook_of
from tests.support.requests import endless_study, post, quick_pool


def tab_to(page, control):
    control.wait_for()
    for _ in range(200):
        page.keyboard.press("Tab")
        if control.evaluate("control => control === document.activeElement"):
            return
    pytest.fail(f"The keyboard does not reach {control}")


def press(page, control):
    tab_to(page, control)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url
    with page.expect_navigation():
        page.keyboard.press("Enter")


def test_an_example_is_started_watched_and_read(page, service):
    client, _ = service
    # It holds the one worker, so that the example is seen unfinished.
    blocker = post(client, endless_study()).json()
    title = ENGINES["bilateral"].examples["kan_table_5_21"].title
    assert page.evaluate("document.cookie") == ""
    press(page, page.get_by_role("link", name="New run"))
    press(page, page.get_by_role("button", name=f"Run: {title}", exact=True))
    expect(page.locator(".lead")).to_contain_text("bilateral")
    expect(page.locator("#cancel")).to_be_visible()
    tab_to(page, page.locator("#input"))

    client.post(blocker["links"]["cancel"]).raise_for_status()
    expect(page.locator(".lead")).to_contain_text("succeeded", timeout=PATIENCE_MS)
    expect(page.locator("#input")).to_be_focused()
    press(page, page.get_by_role("link", name="Open the report"))
    expect(page.locator("h1")).to_contain_text(title)
    expect(page.locator("svg").first).to_be_visible()
    page.go_back()
    page.get_by_role("button", name="Sign out").click()
    page.wait_for_url("/sign-in")
    assert (page.context.cookies(), page.errors) == ([], [])


def town(*demand_mw, day):
    return load(*demand_mw, day=day).replace(b"Load (MW)", b"Town")


def test_from_a_workbook_to_a_schedule(me):
    """Two half-hours of 150 and 50 MW: the pool pays 75 MWh at the cost of gas, and 25 at 30."""
    sheets = {
        "generators": [["name", "max_mw", "cost (EUR/MWh)"], ["Coal", 100, 30], ["Gas", 100, 50]],
        "loads": [["name"], ["Town"]],
        "loads.demand_mw": [["time", "Town"], ["2026-01-05 00:00", 150], ["2026-01-05 00:30", 50]],
    }
    me.open("/new/pool")
    me.fill(Name="Winter day")
    me.attach("System file", workbook_of(**sheets), "town.xlsx")
    me.send("Start the run")
    me.see(me.figure("Pool revenue")).to_have_text("4,500.00 EUR")
    assert "50 EUR/MWh" in me.page.locator("#findings").inner_text()

    me.follow("Edit and run again")
    me.box("Gas: Cost").fill("60")
    me.send("Start the run")
    me.see(me.figure("Pool revenue")).to_have_text("5,250.00 EUR")
    me.follow("Compare with the run it came from")
    assert me.rows("inputs") == [["Gas: cost (EUR/MWh)", "50", "60"]]
    assert ["Pool revenue (EUR)", "4,500.00", "5,250.00", "+750.00 (+16.7%)"] in me.rows("figures")

    me.follow("Winter day (edited)")
    run = me.page.url
    me.follow("Sweep")
    me.choose("Item", "Gas")
    me.choose("Field", "Cost (EUR/MWh)")
    me.choose("Given as", "A range")
    me.fill(From="40", To="60", Step="10")
    me.send("Start the study")
    me.see(me.page.locator(".lead .badge")).to_have_text("succeeded")
    points = me.stored("table")["rows"]
    assert [point["figures"]["pool_revenue"] for point in points] == [3750, 4500, 5250]
    assert [row[1] for row in me.rows("points")] == ["40", "50", "60"]

    me.follow("Datasets")
    me.fill(Name="load")
    me.attach("File", town(150, 50, day="2026-01-05"))
    me.send("Upload")
    me.open(run)
    me.follow("Schedule")
    me.choose("Repeat", "Monday to Friday")
    me.fill(At="07:30")
    me.choose("Demand of the system's loads from", "Newest version of load")
    me.send("Save the schedule")
    assert "At 07:30 on Monday through Friday" in me.page.locator("#live").inner_text()
    me.client.put("/v1/datasets/load", content=town(120, 120, 120, day="2026-01-06"))
    me.send("Fire now")
    me.page.locator("#firings a").click()
    me.see(me.figure("Pool revenue")).to_have_text("10,800 EUR")
    assert me.stored()["start"] == "2026-01-06T00:00:00"

    me.open("/?name=winter+day")
    assert me.page.locator("[name=ticked]").count() == 3
    me.box("Compare: Winter day (edited)").check()
    me.box("Compare: Winter day").last.check()
    # A newer run moves the rows, and must not undo the ticks.
    with me.page.expect_response("/?name=winter+day"):
        post(me.client, quick_pool(name="Winter day 2"))
        me.page.evaluate("refresh(document.getElementById('live'))")
    me.send("Compare the ticked runs")
    assert me.rows("inputs") == [["Gas: cost (EUR/MWh)", "50", "60"]]


def test_a_sweep_is_chosen_from_what_a_file_holds(me):
    me.open("/new/pool?study=")
    me.attach("Generators file", FLEET)
    me.box("Demand (MW)").fill("150")
    me.choose("Item", "Gas")
    me.choose("Field", "Price (money/MWh)")
    me.fill(Values="40,50")
    assert "“40,50” is not a number" in me.refused("Start the study")[0]
    me.fill(Values="40, 50")
    me.click("Vary another field")
    me.choose("Field", "Tie break")
    for choice in ("listed order", "pro rata"):
        me.page.locator("#vary-form").get_by_label(choice).check()
    me.choose("Combine", "Side by side (zip)")
    assert "2 points" in me.page.locator("#points").inner_text()
    me.send("Start the study")
    assert [list(row["values"].values()) for row in me.stored("table")["rows"]] == [
        [40, "listed_order"],
        [50, "pro_rata"],
    ]


def test_a_varied_item_is_followed_when_the_rows_above_it_go(me):
    """A name of digits cannot stand in a pointer, so its place does."""
    me.open("/new/pool?study=")
    fleet = [{"name": name, "capacity_mw": 100, "price": 30} for name in "789"]
    me.box("Input as JSON").fill(json.dumps({"generators": fleet, "demand_mw": [50]}))
    me.box("Values as JSON").fill('{"/generators/1/price": [5], "/demand_mw/0": [60]}')
    me.see(me.box("Item")).to_have_value("/generators/8")
    me.click("Remove: 7")
    me.send("Start the study")
    assert me.stored("table")["varied"] == ["/generators/0/price", "/demand_mw/0"]
