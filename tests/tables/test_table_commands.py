"""The commands on several tables, and comparing them."""

import json
from pathlib import Path

import attrs
import numpy as np
import pytest

import graphforge as gf
from graphforge.cli import main


def run(line):
    return main(line.split())


@pytest.fixture
def real(shop):
    gf.write(shop, "shop")


def test_synth_equals_fit_and_sample_and_shows_each_overlap(real, capsys):
    options = "--keep countries -m friends=tcl --seed 1"
    assert run(f"synth shop {options} -e degree,overlap -o fake --report page.html") == 0
    shown = capsys.readouterr()
    assert "friends: recipe tcl" in shown.err and "copies, and are not scored: countries" in shown.err
    assert all(f"\n{name}  " in shown.out.partition("by chance")[2] for name in ("lines", "reviews", "friends"))
    assert "kinds and relations" in Path("page.html").read_text()
    assert run(f"fit shop {options} -o model.gfm") == run("sample model.gfm --seed 1 -o again") == 0
    for file in Path("shop").iterdir():
        assert Path("fake", file.name).read_bytes() == Path("again", file.name).read_bytes()
        assert (Path("fake", file.name).read_bytes() == file.read_bytes()) == (file.stem in ("countries", "schema"))
    capsys.readouterr()
    assert run("compare shop fake -e degree,overlap --json") == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["score"] < 0.15 and facts["broken_rules"] == {} and 0 < facts["relations"]["friends"]["overlap"] < 1


def test_info_writes_a_doubtful_schema_to_correct(folder, capsys):
    folder(people="id\n1\n2\n3\n", teams="id\n1\n2\n3\n4\n", pets="owner_id,kg\n1,3\n2,4\n2,5\n")
    assert run("fit real -o model.gfm") != 0
    assert "info real --write-schema" in capsys.readouterr().err
    assert run("info real --write-schema keys.json") == 0
    assert "pets.owner_id could refer to people or teams" in capsys.readouterr().out
    assert run("info real --write-schema keys.json") != 0
    assert run("info real --schema keys.json --json") == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["tables"]["pets"]["foreign_keys"], facts["doubts"]) == ({"owner_id": "people"}, [])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("synth shop -o shop", "is an input"),
        ("synth shop -o fake.csv", "several tables go to a folder"),
        ("synth shop --size 10 -o fake", "takes a scale, and no size"),
        ("synth shop --keep orders -o fake", "orders refers to customers"),
        ("synth shop --keep contries -o fake", "did you mean 'countries'"),
        ("synth shop -m orders=tcl -o fake", "orders takes no recipe"),
        ("synth shop --rule price>1 -o fake", "name the rule's table"),
        ("synth shop --epsilon 1 -o fake", "no guarantee of privacy"),
        ("synth shop karate -o fake", "must be the only input"),
        ("synth karate --keep x -o fake.csv", "are for several tables"),
        ("sample model.gfm --shards -o fake", "cannot be sampled in shards"),
        ("compare shop karate", "each sample must be a folder"),
    ],
)
def test_what_cannot_be_done_is_refused(real, shop_model, capsys, line, words):
    shop_model.save("model.gfm") if "model.gfm" in line else None
    assert run(line) != 0
    assert words in " ".join(capsys.readouterr().err.split()) and not Path("fake").exists()


def test_a_comparison_notices_shuffled_parents_and_broken_rules(shop):
    assert gf.compare(shop, shop, ["degree"]).score == 0
    rng, tables = np.random.default_rng(0), dict(shop.rows)
    for name in ("orders", "cards"):
        tables[name] = attrs.evolve(tables[name], parents={"customer": rng.integers(120, size=tables[name].count)})
    found = gf.compare(shop, attrs.evolve(shop, rows=tables, real={}), ["degree"])
    assert set(found.broken_rules) == {"orders: placed >= customer.joined", "cards: no two rows have the same customer"}
    assert found.to_dict()["statistics"]["orders: correlations across keys"]["distance"] > 0.5


def test_a_saved_model_of_tables_opens():
    fake = gf.load(Path(__file__).with_name("shop.gfm")).sample(1)
    assert (fake.rows["customers"].count, fake.table("countries")["name"][0].as_py()) == (40, "Germany")
