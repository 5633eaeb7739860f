"""A researcher's script, on public names only."""

import attrs
import numpy as np
import pytest

import graphforge as gf


@pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
def test_an_edited_initiator_samples_saves_and_summarises(tmp_path):
    model = gf.fit(gf.read("karate"), "mkpgm(fit=moments)+agm+empirical", seed=0)
    two_sides = np.array([[0, 0.9], [0.9, 0.9]])
    edited = model.replace(proposer=attrs.evolve(model.fitted("proposer"), initiator=two_sides), correlator=None)
    edited.save(tmp_path / "edited.gfm")
    loaded = gf.load(tmp_path / "edited.gfm")
    fake = loaded.sample(1, size=256)

    # With θ₀₀ = 0, the two ends of an edge have no binary digit that is 0 in both.
    assert set(fake.edges[:, 0] | fake.edges[:, 1]) == {255}
    assert fake.n_edges == round(78 * 256 / 34)
    assert np.array_equal(fake.edges, edited.sample(1, size=256).edges)
    assert loaded.summary() == edited.summary()
    assert str(model.fitted("proposer").initiator.tolist()) not in str(loaded.summary())
