"""A newcomer's first day, on the wheel that the README's pip commands build and install.

With `RETAKE_PICTURES=1`, the tutorial's test takes the manual's pictures again.
"""

import hashlib
import os
import re
import shutil
import subprocess
import sysconfig
from contextlib import closing

import openpyxl
import pytest

from engines.network.kernel.compiling import cache_folder, source_files
from tests.support.analyst import Analyst
from tests.support.browser import browser as browser
from tests.support.browser import opened
from tests.support.deployment import Deployment
from tests.support.pages import ROOT, blocks, run_commands

TUTORIAL = "docs/tutorial.md"
# Nothing is downloaded: dependencies come from this environment, though not the checkout's code.
OFFLINE = {
    "PYTHONPATH": sysconfig.get_path("purelib"),
    "PIP_NO_INDEX": "1",
    "PIP_NO_DEPS": "1",
    "PIP_IGNORE_INSTALLED": "1",
    # pip reads this one the other way round.
    "PIP_NO_BUILD_ISOLATION": "0",
}
# A user's modules, with the names of Gridclear's own packages.
OWN_MODULES = {"store.py", "engines.py", "api.py", "workers.py"}

pytestmark = pytest.mark.xdist_group("wheel")


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The folder of the install, from which the source has then been removed."""
    source = tmp_path_factory.mktemp("wheel") / "source"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "tests"))
    install = blocks("README.md")[2].splitlines()[0]
    with closing(Deployment(source, OFFLINE)) as shell:
        run_commands([install], shell, source)
    for folder in source.glob("[!.]*/"):
        if folder.is_dir():
            shutil.rmtree(folder)
    (packages,) = source.glob(".venv/lib/*/site-packages")
    lend_compiled_kernels(packages)
    return source


def lend_compiled_kernels(packages):
    """It saves a minute. numba names a cache by its folder's path, and compiles if it has none."""

    def cache_of(folder):
        return f"{folder.name}_{hashlib.sha1(str(folder).encode()).hexdigest()}"

    ours = cache_folder()
    theirs = packages / "engines/network/kernel/__pycache__" / ours.name
    for folder in {path.parent for path in source_files()}:
        if (ours / cache_of(folder)).exists():
            twin = packages / folder.relative_to(ROOT)
            shutil.copytree(ours / cache_of(folder), theirs / cache_of(twin))


@pytest.fixture
def home(installed, tmp_path):
    """A shell with the install activated, in a folder of the user's own."""
    folder = tmp_path / "work"
    folder.mkdir()
    for name in OWN_MODULES:
        (folder / name).write_text(f"raise SystemExit('Gridclear imported my {name}')\n")
    settings = {
        **OFFLINE,
        "PATH": f"{installed / '.venv/bin'}{os.pathsep}{os.defpath}",
        "GRIDCLEAR_DATABASE_URL": f"sqlite:///{folder}/real.db",
        "GRIDCLEAR_PORT": "0",
        "GRIDCLEAR_WORKERS": "1",
    }
    with closing(Deployment(folder, settings)) as deployment:
        yield deployment


def made_in(home):
    return {path.name for path in home.folder.iterdir()} - OWN_MODULES


def words(text):
    return " ".join(text.split())


def picture(page, name, height):
    if os.environ.get("RETAKE_PICTURES"):
        clip = {"x": 0, "y": 0, "width": page.viewport_size["width"], "height": height}
        page.screenshot(path=ROOT / f"docs/pictures/{name}.png", clip=clip, full_page=True)


def test_the_demo_runs_and_leaves_nothing_behind(installed, home):
    program, *arguments = blocks("README.md")[2].splitlines()[1].split()
    demo = subprocess.run(
        [installed / program, *arguments],
        cwd=home.folder,
        env=home.environment,
        capture_output=True,
        text=True,
    )
    assert (demo.returncode, demo.stderr) == (0, "")
    assert demo.stdout.count("Checks passed") == 3
    assert "contract_premium: 100%" in demo.stdout
    assert made_in(home) == set()


def test_the_python_page(home):
    (home.folder / "page.py").write_text("\n".join(blocks("docs/python.md", "python")))
    where = "python -c 'import gridclear; print(gridclear.__file__)'\n"
    printed = run_commands([where, "python page.py"], home, home.folder).splitlines()

    assert "/source/.venv/" in printed[0]
    assert "45 EUR/MWh" in printed[1]
    # Half-hours: 350 and 380 MW at the price of coal, 520 and 610 MW at that of gas.
    assert str((730 * 45 + 1130 * 80) / 2) in printed
    assert printed[-1].startswith("/input/lolp")
    assert made_in(home) == {"page.py", "report.html", "result.xlsx", "study.html"}


def test_the_tutorial(home, browser):
    *commands, serve = blocks(TUTORIAL)
    for command, shown in zip(commands, blocks(TUTORIAL, "text"), strict=True):
        assert words(shown) in words(run_commands([f"exec 2>&1\n{command}"], home, home.folder))
    assert_rows_shown_are_in(home.folder / "lakeland.xlsx")

    home.connect_to(home.launch(serve.split()))
    with opened(browser, home.client, 1100) as page:
        page.goto((home.folder / "week.html").as_uri())
        assert words(blocks(TUTORIAL, "text")[1]) in words(page.inner_text("body"))
        picture(page, "report", 1105)
        page.goto((home.folder / "line.html").as_uri())
        assert "Tarn-Mill" in page.locator("svg").first.text_content()
        picture(page, "study", 978)
        page.set_viewport_size({"width": 1400, "height": 1010})
        follow_the_console_steps(Analyst(page, home.client), home.folder / "lakeland.xlsx")
        assert page.errors == []


def assert_rows_shown_are_in(workbook):
    table = re.search(r"^\| name .*?\n\n", (ROOT / TUTORIAL).read_text(), re.M | re.S)[0]
    columns, _, *shown = (line.strip("| ").split(" | ") for line in table.strip().splitlines())
    header, *rows = openpyxl.load_workbook(workbook)["generators"].values
    real = [[str(row[header.index(name)]).removesuffix(".0") for name in columns] for row in rows]
    assert [row for row in shown if row in real] == shown != []


def follow_the_console_steps(me, workbook):
    me.open("/")
    me.follow("New run")
    with me.page.expect_navigation():
        me.page.locator("[aria-describedby=nodal]", has_text="Your own run").click()
    me.page.locator("#editor.ready").wait_for()
    me.fill(Name="Lakeland")
    me.box("System file").set_input_files(workbook)
    me.send("Start the run")
    me.see(me.figure("Cost of generation")).to_have_text("7,004,767 EUR")

    me.follow("Edit and run again")
    assert me.box("Weir gas: Cost").input_value() == "48"
    me.box("Weir gas: Cost").fill("60")
    picture(me.page, "edit", 1010)
    me.send("Start the run")
    me.see(me.page.locator(".lead .badge")).to_have_text("succeeded")
    me.follow("Compare with the run it came from")
    assert me.rows("inputs") == [["Weir gas: cost (EUR/MWh)", "48", "60"]]
    picture(me.page, "compare", 754)
