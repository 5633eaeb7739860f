import json
import subprocess
import sys
from pathlib import Path

import pytest

import graphforge as gf
from graphforge.cli import main


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line):
    return main(line.split())


def test_synth_writes_both_files_and_a_table(capsys):
    assert run("synth karate -m cl+agm+bmm --seed 1 -o fake.csv") == 0
    assert "degree" in capsys.readouterr().out
    assert sorted(path.name for path in Path().iterdir()) == ["fake.csv", "fake.nodes.csv"]
    assert run("info fake.csv --json") == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["nodes"], facts["labels"], facts["weights"]) == (34, ["club"], ["weight"])


def test_fit_then_sample_equals_synth(capsys):
    assert run("synth karate -m cl+agm --seed 3 -o a.csv") == run("fit karate -m cl+agm --seed 3 -o m.gfm") == 0
    assert run("sample m.gfm --seed 2 --count 2 -o b.csv") == 0
    assert Path("a.csv").read_bytes() == Path("b-2.csv").read_bytes()
    capsys.readouterr()
    assert run("info m.gfm") == 0
    assert "cl converged" in capsys.readouterr().out


def test_parameters_by_hand_need_no_input():
    assert run("sample -m er(p=1) --size 5 -o k5.csv") == 0
    assert gf.read("k5.csv").n_edges == 10


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("synth karate -m cll -o out.csv", "did you mean 'cl'"),
        ("synth karate -m cl --size 3 -o out.csv", "at most 3 edges"),
        ("synth absent.csv -o out.csv", "absent.csv"),
        ("synth karate -m cl -o nowhere/out.csv", "nowhere"),
        ("sample out.csv -o other.csv", "not a graphforge model"),
        ("synth out.csv -o out.csv", "would destroy it"),
    ],
)
def test_bad_input_is_one_line_and_loses_nothing(capsys, line, message):
    Path("out.csv").write_text("precious")
    assert run(line) == 2
    last = capsys.readouterr().err.splitlines()[-1]
    assert last.startswith("error: ")
    assert message in last
    assert [path.read_text() for path in Path().iterdir()] == ["precious"]


def test_a_failure_while_writing_leaves_the_old_file(monkeypatch):
    def half_write(graph, path, like_input):
        Path(path).write_text("half")
        raise OSError(28, "No space left on device", str(path))

    Path("out.csv").write_text("precious")
    monkeypatch.setattr(gf, "write", half_write)
    assert run("synth karate -m er -o out.csv") == 1
    assert [path.read_text() for path in Path().iterdir()] == ["precious"]
    with pytest.raises(OSError, match="No space"):
        run("synth karate -m er -o out.csv --debug")


@pytest.mark.parametrize("stop", [KeyboardInterrupt, MemoryError])
def test_stopping_the_comparison_keeps_the_sample(monkeypatch, capsys, stop):
    def compare(*_):
        raise stop

    monkeypatch.setattr(gf, "compare", compare)
    assert run("synth karate -m er -o out.csv") != 0
    assert "wrote out.csv: 34 vertices" in capsys.readouterr().err
    assert sorted(path.name for path in Path().iterdir()) == ["out.csv", "out.nodes.csv"]


def test_listing_imports_no_numerical_library():
    script = "import sys, graphforge.cli as c; c.main(['list']); sys.exit('numpy' in sys.modules)"
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert "Chung-Lu" in result.stdout


def test_info_shows_the_first_edges_and_columns_can_be_declined(capsys):
    assert run("info lesmis") == 0
    assert "first edges    Napoleon -- Myriel  (weight 1)" in capsys.readouterr().out
    assert run("info karate --no-labels --no-weights --json") == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["labels"], facts["weights"]) == ([], [])
