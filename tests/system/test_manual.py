"""The manual's commands run, its links lead somewhere, and it defines each setting once."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import closing

import psutil
import pytest

from api.settings import ApiSettings
from formats.settings import FormatSettings
from store.settings import StoreSettings
from tests.support.deployment import Deployment
from tests.support.examples import solved_example
from tests.support.pages import ROOT, blocks, run_commands
from workers.settings import WorkerSettings

PAGES = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
# In the environment that these tests run in, which make has built and need not build again.
MAKE = [
    "make",
    "--silent",
    "-C",
    str(ROOT),
    f"VENV={sys.prefix}",
    f"--assume-old={sys.prefix}/.runtime",
]

pytestmark = pytest.mark.xdist_group("manual")


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    (folder / "tests").symlink_to(ROOT / "tests")
    settings = {"XDG_DATA_HOME": str(folder), "GRIDCLEAR_PORT": "0", "GRIDCLEAR_WORKERS": "1"}
    settings["GRIDCLEAR_DATABASE_URL"] = "" if sys.platform == "linux" else f"sqlite:///{folder}/db"
    with closing(Deployment(folder, settings)) as deployment:
        make = deployment.launch([*MAKE, "serve"])
        try:
            deployment.connect_to(make)
            yield deployment
        finally:
            for child in psutil.Process(make.pid).children():
                os.kill(child.pid, signal.SIGTERM)
            make.wait(60)


def test_the_readmes_make_commands(served):
    demo, test = (line.split()[1] for line in blocks("README.md")[0].splitlines())
    printed = subprocess.check_output([*MAKE, demo], env=served.environment, text=True)
    assert printed.count("Checks passed") == 3
    # Run for real, it would run this test again.
    assert "pytest" in subprocess.check_output([*MAKE, "--dry-run", test], text=True)


def test_the_readmes_answer_is_the_real_one(served):
    answer = json.loads(run_commands([blocks("README.md")[1]], served, served.folder))
    shown = json.loads(blocks("README.md", "json")[0])
    assert shown.pop("result").items() <= answer["result"].items()
    assert shown.items() <= answer.items()


@pytest.mark.parametrize(
    ("page", "printed"),
    [
        ("api.md", '"status":"succeeded"'),
        ("studies.md", '"succeeded":6'),
        ("files/README.md", '"kind":"series"'),
        ("cli.md", "Checks passed"),
    ],
)
def test_a_pages_commands(served, page, printed):
    output = run_commands(blocks(f"docs/{page}"), served, served.folder)
    assert printed in output
    assert "about:blank" not in output


def test_one_uploaded_grid_answers_five_questions(served):
    output = run_commands(blocks("docs/one-grid.md"), served, served.folder)
    figures = dict(re.findall(r'^(\w+),(?:"[^"]*"|[^,]*),([^,]+),', output, re.MULTILINE))
    asked = {
        "nodal": "highest_price",
        "pool": "pool_revenue",
        "adequacy": "lole_hours",
        "oligopoly": "price",
        "contract_premium": "supply_premium_total",
    }
    for engine, figure in asked.items():
        run = json.loads((served.folder / f"{engine}.json").read_text())
        assert run["datasets"] == {"system": "grid@1"}
        assert run["result"]["warnings"][0]["code"] == "passed_over"
        assert float(figures[figure]) > 0
    # The workbook holds the very system of the engines' examples.
    assert float(figures["total_cost"]) == solved_example("nodal", "lakeland")[1].total_cost


def test_every_link_leads_to_a_file_and_every_page_is_linked():
    linked = {
        (page.parent / target).resolve()
        for page in PAGES
        for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text())
    }
    assert [path for path in linked if not path.exists()] == []
    assert [page for page in PAGES[1:] if page.resolve() not in linked] == []


def anchors(page):
    """As GitHub makes them from headings."""
    prose = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.S | re.M)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_to_a_section_leads_to_its_heading():
    broken = [
        f"{page.name}: {target}#{anchor}"
        for page in PAGES
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)\)", page.read_text())
        if anchor not in anchors(page.parent / target if target else page)
    ]
    assert broken == []


def test_each_setting_is_defined_in_one_row_with_its_real_default():
    fields = {
        f"GRIDCLEAR_{name.upper()}": field
        for settings in (ApiSettings, FormatSettings, StoreSettings, WorkerSettings)
        for name, field in settings.model_fields.items()
    }
    # Clients and Compose read theirs by name.
    readers = [ROOT / "docker-compose.yml", *ROOT.glob("cli/*.py"), *ROOT.glob("gridclear/*.py")]
    named = {name for path in readers for name in re.findall(r"GRIDCLEAR_\w+", path.read_text())}
    manual = "".join(page.read_text() for page in PAGES)
    rows = re.findall(r"^\| `(GRIDCLEAR_\w+)` \| (.*?) \|", manual, re.MULTILINE)
    assert sorted(name for name, _ in rows) == sorted({*fields, *named})

    stated = dict(rows)
    for name, field in fields.items():
        if isinstance(field.default, int | float):
            number, _, unit = stated[name].replace(",", "").partition(" ")
            assert float(number) * {"": 1, "MiB": 2**20, "GiB": 2**30}[unit] == field.default, name
        elif field.default is None or field.default == "":
            assert stated[name].lower() in ("none", "empty", "sqlite"), name
        elif not field.default_factory:
            assert stated[name] == f"`{field.default}`", name
