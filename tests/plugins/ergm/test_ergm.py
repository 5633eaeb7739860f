import pytest

import graphforge as gf
from graphforge import registry
from graphforge.cli import main

KARATE = gf.read("karate")


def test_a_missing_extra_is_explained(monkeypatch, scratch_registry, capsys, tmp_path):
    monkeypatch.setattr(registry, "find_spec", lambda module: None)
    scratch_registry.entries[:] = registry.registry.__wrapped__().entries
    assert main(["synth", "karate", "-m", "ergm", "-o", str(tmp_path / "fake.csv")]) == 1
    assert "needs the package ergmx, which is not installed; install the ergm extra" in capsys.readouterr().err


@pytest.mark.skipif("ergm" not in gf.plugins("proposer"), reason="needs the ergm extra")
class TestWithErgmx:
    def test_the_likelihood_fit_gives_the_real_shared_partners(self):
        model = gf.fit(KARATE, "ergm", seed=0)
        ratios = [fake.diagnostics["ergm"]["terms_to_real"]["gwesp.fixed.0.5"] for fake in model.sample_many(20, 0)]
        assert model.diagnostics["ergm"]["converged"]
        assert sum(ratios) / 20 == pytest.approx(1, abs=0.1)

    def test_a_fit_that_degenerates_says_so(self):
        star = gf.Graph.from_edges([(0, leaf) for leaf in range(1, 9)])
        with pytest.raises(gf.InputError, match=r"degenerates on this graph .*try other terms"):
            gf.fit(star, "ergm", seed=0)

    def test_a_sample_that_degenerates_says_so(self):
        model = gf.fit(gf.read("lesmis"), 'ergm(formula="edges + triangle", estimate=MPLE)', seed=0)
        with pytest.warns(gf.GraphforgeWarning, match="sample is degenerate: for each edge, triangle is"):
            model.sample(1)

    def test_an_unknown_term_is_named(self):
        with pytest.raises(gf.InputError, match=r"cannot be fitted.*nonsense"):
            gf.fit(KARATE, 'ergm(formula="edges + nonsense")', seed=0)
