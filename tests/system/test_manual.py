"""The manual's commands run, and its links lead somewhere."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import closing

import psutil
import pytest

from tests.support.deployment import Deployment
from tests.support.examples import solved_example
from tests.support.pages import ROOT, blocks, run_commands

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
