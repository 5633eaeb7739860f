"""The wheel in a clean environment, with a scaffolded plugin of every kind beside it."""

import json
import subprocess
import sys
from pathlib import Path

from graphforge.testing.scaffold import KINDS

ROOT = Path(__file__).parents[1]


def test_the_wheel_and_new_plugins_work_outside_the_checkout(tmp_path):
    def run(program, *arguments):
        command = [program if program == sys.executable else tmp_path / "env" / "bin" / program, *arguments]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", "dist", ROOT)
    run(sys.executable, "-m", "venv", "env")
    run("pip", "install", "--no-compile", *(tmp_path / "dist").glob("*.whl"), "pytest", "hatchling")
    for kind in KINDS:
        run("graphforge", "plugin", "new", f"my-{kind}", "--kind", kind)
    first, *others = (f"./my-{kind}" for kind in KINDS)
    run("pip", "install", first)
    run("pip", "install", "--no-build-isolation", *others)  # Their build settings are those of the first.
    listed = {(row["name"], row["kind"], row["problem"]) for row in json.loads(run("graphforge", "list", "--json"))}
    assert {(f"my-{kind}", kind, "") for kind in KINDS} <= listed
    run("pytest", *(f"my-{kind}" for kind in KINDS))
    assert "my-evaluator" in run("graphforge", "synth", "karate", "-m", "my-proposer+agm+bmm", "-o", "fake.csv")
    run("graphforge", "fit", "fake.csv", "-m", "my-proposer+my-correlator+my-refiner+my-weights", "-o", "m.gfm")
    run("graphforge", "sample", "m.gfm", "-o", "g.my-format")
    facts = json.loads(run("graphforge", "info", "g.my-format", "--json"))
    assert (facts["nodes"], facts["labels"], facts["weights"]) == (34, ["club"], ["weight"])
    assert "ok " in run("graphforge", "plugin", "check", "my-format")
    assert list((tmp_path / "env").glob("lib/*/site-packages/graphforge/py.typed"))
