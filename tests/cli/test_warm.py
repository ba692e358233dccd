from cli.operate import warm
from engines.network.kernel.compiling import cache_folder
from engines.reliability.adequacy.chronology.kernel import passes


def test_warming_leaves_all_three_kernels_in_the_cache(monkeypatch, capsys):
    # An earlier test may have loaded it.
    monkeypatch.setattr(passes.simulate, "_code", None)
    warm()
    assert passes.simulate._code is not None
    assert str(cache_folder()) in capsys.readouterr().out
    cached = {path.name.split(".")[0] for path in cache_folder().glob("*/*.nbi")}
    assert cached >= {"solve", "passes", "window_rounds"}
