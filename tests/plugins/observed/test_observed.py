import numpy as np
import pytest

import graphforge as gf
from graphforge.cli import main


@pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("recipe", ["observed", "observed+agm+strength"])
def test_the_edges_stay_and_the_rest_is_random(toy, recipe, directed):
    real = toy(directed)
    first, second = gf.fit(real, recipe, seed=0).sample_many(2, seed=1)
    assert np.array_equal(first.edges, real.edges)
    assert np.array_equal(second.edges, real.edges)
    assert not np.array_equal(first.labels["team"], second.labels["team"])
    assert not np.array_equal(first.weights["calls"], second.weights["calls"])


def test_a_whole_scale_makes_copies_and_another_is_refused(toy):
    model = gf.fit(toy(), "observed", seed=0)
    assert np.array_equal(model.sample(1, scale=3).degrees(), np.tile(toy().degrees(), 3))
    with pytest.raises(gf.InputError, match="120 vertices or a whole multiple of that, not 180"):
        model.sample(1, scale=1.5)


@pytest.mark.parametrize(
    ("name", "held"), [("observed", "the real edges"), ("empirical", "real rows"), ("strength", "real rows")]
)
def test_a_part_that_holds_real_data_says_so(toy, capsys, name, held):
    gf.fit([toy(), toy(seed=1)], name if name == "observed" else f"er+{name}", seed=0)
    assert capsys.readouterr().err.count(f"{name}'s model holds {held}") == 1
    main(["describe", name])
    assert f"Its model holds {held}" in capsys.readouterr().out


def test_a_pooled_model_says_nothing(toy, capsys):
    gf.fit(toy(), "er+mean", seed=0)
    assert "holds" not in capsys.readouterr().err
