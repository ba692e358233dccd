import subprocess
import sys
from pathlib import Path

from tests.support.deployment import clean_environment

ROOT = Path(__file__).parents[2]

# The unpacked wheel goes first on the path; what it lacks cannot come from the checkout.
DEMO = """
import sys
sys.path.insert(0, sys.argv[1])
import cli.main, engines, migrations
assert all(m.__file__.startswith(sys.argv[1]) for m in (cli.main, engines, migrations))
cli.main.app(["demo"])
"""


def test_the_wheel_runs_the_demo_in_an_empty_folder(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    subprocess.run([sys.executable, "-m", "zipfile", "-e", wheel, tmp_path / "site"], check=True)
    empty = tmp_path / "empty"
    empty.mkdir()

    demo = subprocess.run(
        [sys.executable, "-c", DEMO, tmp_path / "site"],
        cwd=empty,
        env=clean_environment(GRIDCLEAR_DATABASE_URL=f"sqlite:///{empty}/real.db"),
        capture_output=True,
        text=True,
    )
    assert (demo.returncode, demo.stderr) == (0, "")
    assert demo.stdout.count("Checks passed") == 3
    assert "contract_premium: 100%" in demo.stdout
    assert list(empty.iterdir()) == []
