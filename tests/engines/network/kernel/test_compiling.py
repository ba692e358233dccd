"""The cache of compiled code. Each test installs a copy of the compiler with a one-line kernel."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from engines.network.kernel import compiling

NOBODY = 65534
FILES = {
    "inner.py": "from compiling import inlined\n@inlined\ndef answer(): return 1.0",
    "outer.py": "from compiling import Compiled\nfrom inner import answer\n"
    "@Compiled\ndef fill(out): out[0] = answer()",
}
# Root can write anywhere, so it gives up its rights, once it has read the interpreter's files.
PROGRAM = f"""
import os, numba, numpy, compiling, outer
if os.getuid() == 0:
    numba.njit(lambda: 0)()
    os.setuid({NOBODY})
out = numpy.zeros(1)
outer.fill(out)
print(out[0], len(outer.fill._code.stats.cache_hits), compiling.cache_folder())
"""


class Machine:
    def __init__(self, root):
        self.install, self.home, self.tmp = (root / name for name in ("install", "home", "tmp"))
        for folder in (root, self.install, self.home, self.tmp):
            folder.mkdir(exist_ok=True)
            folder.chmod(0o777)
        shutil.copy(compiling.__file__, self.install)
        for name, text in FILES.items():
            (self.install / name).write_text(text)
        self.private = self.tmp / f"gridclear-kernel-{os.getuid() or NOBODY}"

    def freeze(self):
        for path in (self.home, self.install, *self.install.rglob("*")):
            path.chmod(0o555)

    def run(self):
        """The kernel's answer, whether it came from the cache, and where that is."""
        places = {"HOME": self.home, "TMPDIR": self.tmp, "PYTHONPATH": self.install}
        done = subprocess.run(
            [sys.executable, "-B", "-c", PROGRAM], env=places, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        answer, hits, folder = done.stdout.split()
        return float(answer), hits == "1", Path(folder)


@pytest.fixture
def machine():
    # Not under tmp_path, which no other user can reach.
    with tempfile.TemporaryDirectory() as root:
        yield Machine(Path(root))


def test_a_warmed_install_serves_when_it_and_the_home_are_read_only(machine):
    assert machine.run()[:2] == (1, False)
    machine.freeze()
    answer, cached, folder = machine.run()
    assert (answer, cached, folder.parent) == (1, True, machine.private)
    assert machine.private.stat().st_mode & 0o777 == 0o700


def test_no_cache_is_better_than_one_that_others_can_write(machine):
    machine.freeze()
    machine.private.mkdir()
    machine.private.chmod(0o777)
    assert machine.run() == (1, False, Path("None"))


def test_neither_a_damaged_cache_nor_an_edit_to_another_file_gives_stale_code(machine):
    folder = machine.run()[2]
    next(folder.rglob("*.nbc")).write_bytes(b"")
    assert machine.run() == (1, False, folder)
    (machine.install / "inner.py").write_text(FILES["inner.py"].replace("1.0", "2.0"))
    answer, _, renamed = machine.run()
    assert answer == 2
    assert renamed != folder


def test_the_digest_covers_all_compiled_code_and_what_it_imports():
    root = Path(compiling.__file__).parents[3]
    needed = set()
    for path in (root / "engines").rglob("*.py"):
        if re.search(r"compiling import .*(Compiled|inlined)", text := path.read_text()):
            modules = re.findall(r"^from (engines\S+) import", text, re.MULTILINE)
            needed |= {path, *(root / f"{name.replace('.', '/')}.py" for name in modules)}
    assert root / "engines/reliability/adequacy/chronology/arrays.py" in needed
    # Compiled code takes only annotations from these.
    needed -= {root / "engines/network/grid.py", root / "engines/network/scenarios.py"}
    assert set(filter(Path.exists, needed)) <= set(compiling.source_files())
