"""What a notebook shows."""

import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

import graphforge as gf
from graphforge import notebooks
from graphforge.models.stages import STAGES
from graphforge.toolkit import progress

pytestmark = pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")


def test_long_work_shows_one_line_and_clears_it(monkeypatch):
    shown, updated = [], threading.Event()

    class Handle:
        def display(self, data, raw):
            shown.append(("new", data["text/plain"]))

        def update(self, data, raw):
            shown.append(("same", data["text/plain"]))
            if "25%" in data["text/plain"]:
                updated.set()

    ipython = SimpleNamespace(
        get_ipython=lambda: SimpleNamespace(kernel=1), display=SimpleNamespace(DisplayHandle=Handle)
    )
    monkeypatch.setitem(sys.modules, "IPython", ipython)
    with progress("quick"):
        pass
    assert shown == []
    monkeypatch.setattr(notebooks, "_SECONDS_BETWEEN_UPDATES", 0.001)
    with progress("slow", 4) as advance:
        advance(1)
        assert updated.wait(10)
    assert [kind for kind, _ in shown] == ["new"] + ["same"] * (len(shown) - 1)
    assert shown[-2][1].startswith("slow: 25%")
    assert shown[-1][1] == ""


def test_a_ranking_is_a_list_that_shows_as_a_table():
    ranking = gf.rank(gf.read("karate"), ["er+mean", "<script>"], count=1, evaluators=["degree"], seed=0)
    header, row, failure = repr(ranking).splitlines()
    assert header.split()[:2] == ["recipe", "score"]
    assert row.split()[:2] == ["er+mean", f"{ranking[0]['score']:.3f}"]
    assert failure.startswith("<script> failed")
    assert "<td>er+mean</td>" in (page := ranking._repr_html_())
    assert "<script>" not in page


def test_one_statistic_is_plotted():
    real = gf.read("karate")
    comparison = gf.compare(real, gf.fit(real, "er+mean", seed=0).sample(1), ["degree", "assortativity"])
    figure = comparison.plot("degree")
    assert figure.axes[0].lines
    assert figure._repr_png_().startswith(b"\x89PNG")
    for name, message in (("degre", "did you mean 'degree'"), ("assortativity", "has no chart")):
        with pytest.raises(gf.InputError, match=message):
            comparison.plot(name)


@pytest.mark.parametrize("name", ["mosaic+copula+pooled", "er+mean+bursts", "anneal+mean", "kpgm+agm+strength"])
def test_fitted_states_have_short_reprs(name):
    model = gf.load(Path(__file__).parents[1] / "models" / "0.2.0" / f"{name}.gfm")
    for kind in STAGES:
        assert len(repr(model.fitted(kind))) < 1200
