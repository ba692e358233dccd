import gc
import subprocess
import sys

import pytest

from workers.boot import loading


def test_garbage_is_collected_again_even_after_an_import_that_fails():
    def load():
        with loading():
            assert not gc.isenabled()
            raise ImportError

    with pytest.raises(ImportError):
        load()
    assert gc.isenabled()


@pytest.mark.parametrize(
    ("modules", "unneeded"),
    [
        ("cli.main", ["numpy", "pydantic", "sqlalchemy"]),
        ("workers.startup", ["engines.catalog", "workers.broker"]),
        ("workers.process", ["scipy.optimize"]),
        ("api.server, cli.main, workers.process, workers.reports", ["numba", "matplotlib"]),
    ],
)
def test_a_start_imports_nothing_slow_that_it_does_not_need(modules, unneeded):
    code = f"import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert set(modules.split(", ")) <= set(loaded)
    assert not set(unneeded) & set(loaded)
