import os
import subprocess
import sys

import psutil
import pytest

import gridclear
from tests.support.deployment import clean_environment
from tests.support.requests import quick_pool


def test_it_ignores_the_callers_modules_and_store_and_ends_with_a_killed_caller(tmp_path):
    for name in ("store", "cli", "api", "engines"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    script = f"""
import gridclear
run = gridclear.local(workers=1).run(**{quick_pool()!r})
print(run.figures["pool_revenue"], flush=True)
input()
"""
    settings = {
        "GRIDCLEAR_DATABASE_URL": f"sqlite:///{tmp_path}/real.db",
        "GRIDCLEAR_LOG_LEVEL": "error",
    }
    environment = clean_environment(TMPDIR=str(tmp_path), **settings)
    environment["PYTHONPATH"] = os.pathsep.join([str(tmp_path), *sys.path])
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=tmp_path, env=environment, **pipes
    ) as caller:
        try:
            assert caller.stdout.readline() == b"7500.0\n"
            started = psutil.Process(caller.pid).children(recursive=True)
        finally:
            caller.kill()
    _, alive = psutil.wait_procs(started, 30)
    assert len(started) > 1
    assert [each for each in alive if each.status() != psutil.STATUS_ZOMBIE] == []
    assert not (tmp_path / "real.db").exists()


def test_a_service_that_cannot_start_says_why_and_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with pytest.raises(gridclear.UnavailableError, match="GRIDCLEAR_WORKERS"):
        gridclear.local(workers=0)
    assert list(tmp_path.iterdir()) == []
