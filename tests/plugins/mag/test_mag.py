import numpy as np
import pytest

import graphforge as gf
from graphforge_mag.model import FittedMag

CORE, CLUBS = np.array([[1.0, 0.3], [0.3, 0.1]]), np.array([[1.0, 0.1], [0.1, 1.0]])


@pytest.fixture(scope="module")
def planted():
    model = FittedMag([np.full(2, 0.5)] * 2, [CORE, CLUBS], {"core": np.arange(2), "club": np.arange(2)})
    return model.sample(gf.Request(2000, 30_000), np.random.default_rng(0))


@pytest.mark.parametrize("recipe", ["mag", "mag(latent=2)"])
def test_affinities_are_recovered(planted, recipe):
    found = gf.fit(planted, recipe, seed=0).fitted("proposer").affinities
    for table, wanted in zip(found, (CORE, CLUBS), strict=True):
        assert table / table.max() == pytest.approx(wanted, abs=0.1)


def test_latent_attributes_leave_labels_to_the_correlator(planted):
    assert gf.fit(planted, "mag(latent=2)", seed=0).recipe == "mag(latent=2)+independent"
    assert gf.fit(planted.with_labels({}), "mag", seed=0).sample(1).n_edges == pytest.approx(30_000, rel=0.05)


@pytest.mark.parametrize(("module", "recipe"), [("model", "mag"), ("magfit", "mag(latent=2)")])
def test_a_fit_that_does_not_converge_warns(toy, monkeypatch, module, recipe):
    monkeypatch.setattr(f"graphforge_mag.{module}._ROUNDS", 1)
    with pytest.warns(gf.GraphforgeWarning, match="did not converge"):
        gf.fit(toy(), recipe, seed=0)
