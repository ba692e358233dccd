"""The README's pip commands, which build the wheel, install it and run its demo."""

import shutil
import subprocess
import sysconfig

from tests.support.deployment import clean_environment
from tests.support.pages import ROOT, blocks

# Nothing is downloaded: dependencies come from this environment, though not the checkout's code.
OFFLINE = {
    "PYTHONPATH": sysconfig.get_path("purelib"),
    "PIP_NO_INDEX": "1",
    "PIP_NO_DEPS": "1",
    "PIP_IGNORE_INSTALLED": "1",
    # pip reads this one the other way round.
    "PIP_NO_BUILD_ISOLATION": "0",
}


def test_an_install_runs_the_demo_in_an_empty_folder_with_the_source_gone(tmp_path):
    source, empty = tmp_path / "source", tmp_path / "empty"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "tests"))
    empty.mkdir()
    environment = clean_environment(GRIDCLEAR_DATABASE_URL=f"sqlite:///{empty}/real.db", **OFFLINE)
    # Every compute process of a new install compiles the kernels.
    environment["GRIDCLEAR_WORKERS"] = "1"
    install, run_demo = blocks("README.md")[2].splitlines()

    subprocess.run(install, shell=True, cwd=source, env=environment, check=True)
    for folder in source.glob("[!.]*/"):
        if folder.is_dir():
            shutil.rmtree(folder)
    program, *arguments = run_demo.split()
    demo = subprocess.run(
        [source / program, *arguments], cwd=empty, env=environment, capture_output=True, text=True
    )

    assert (demo.returncode, demo.stderr) == (0, "")
    assert demo.stdout.count("Checks passed") == 3
    assert "contract_premium: 100%" in demo.stdout
    assert list(empty.iterdir()) == []
