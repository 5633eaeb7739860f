from importlib.util import find_spec

import pytest

import graphforge as gf

INSTALLED = find_spec("ergmx") is not None


@pytest.mark.skipif(INSTALLED, reason="ergmx is installed")
def test_a_missing_extra_is_explained():
    with pytest.raises(gf.PluginError, match="needs the package ergmx"):
        gf.fit(gf.read("karate"), "ergm")


@pytest.mark.skipif(not INSTALLED, reason="needs the ergm extra")
def test_shared_partners_raise_clustering():
    real = gf.read("karate")
    fakes = (gf.fit(real, recipe, seed=0).sample(1, scale=3) for recipe in ("ergm(estimate=MPLE)", "er"))
    ergm, er = (gf.measure(fake, "clustering")["clustering"].value for fake in fakes)
    assert ergm > 1.5 * er
    with pytest.raises(gf.InputError, match="cannot be fitted"):
        gf.fit(real, 'ergm(formula="edges + triangle + nonsense")', seed=0)
