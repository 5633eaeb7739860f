"""The built site has every public name, flag and part, needs no network, and its docstrings' examples hold."""

import doctest
import json
import os
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import typer

import graphforge as gf
from graphforge.cli import app
from graphforge.registry import DISTRIBUTION, registry

ROOT = Path(__file__).parents[1]
MODULES = [
    "graphforge",
    "graphforge.toolkit",
    "graphforge.testing",
    *(f"graphforge_{name}.extending" for name in ("counts", "mixtures", "mosaic")),
]
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in map(import_module, MODULES)
    for name in module.__all__
}


def flags(command):
    for parameter in command.params:
        yield from (flag for flag in parameter.opts + parameter.secondary_opts if flag.startswith("-"))
    for inner in getattr(command, "commands", {}).values():
        yield from flags(inner)


def build(folder, site):
    """With --quiet, mkdocs would count no warnings, and --strict could not fail."""
    # The manual must build without the optional extras.
    command, env = [sys.executable, "-m", "mkdocs", "build", "--strict", "-d", site], {"GRAPHFORGE_DISABLE": "ergm"}
    return subprocess.run(command, cwd=folder, env=os.environ | env, capture_output=True, text=True)


def test_a_broken_link_fails_the_build(tmp_path):
    (tmp_path / "docs").mkdir()
    (tmp_path / "docs" / "index.md").write_text("[gone](gone.md)")
    (tmp_path / "mkdocs.yml").write_text("site_name: trial")
    assert "gone.md" in (built := build(tmp_path, tmp_path / "site")).stderr
    assert built.returncode


def test_the_site_lists_everything_and_loads_nothing_from_elsewhere(tmp_path):
    built = build(ROOT, tmp_path)
    assert built.returncode == 0, built.stderr
    pages = {
        path.parent.relative_to(tmp_path).as_posix(): path.read_text("utf-8") for path in tmp_path.rglob("index.html")
    }
    site = "".join(pages.values())
    assert set(PUBLIC) - set(re.findall(r'<h3 id="([^"]+)"', site)) == set()
    assert set(flags(typer.main.get_command(app))) - set(re.findall(r"-[-\w]+", pages["reference/commands"])) == set()
    built_ins = {f"{entry.kind}-{entry.name}" for entry in registry().entries if entry.distribution == DISTRIBUTION}
    assert built_ins - set(re.findall(r'<h3 id="([^"]+)"', pages["reference/built-ins"])) == set()
    index = json.loads((tmp_path / "search" / "search_index.json").read_text("utf-8"))
    assert "reference/commands/#flag-scale" in {entry["location"] for entry in index["docs"]}
    assert re.findall(r'<(?:script|link|img)\b[^>]*="(?:https?:)?//[^>]*>', site) == []


def examples():
    for path, thing in PUBLIC.items():
        if callable(thing := getattr(thing, "py_func", thing)) and thing.__module__.startswith("graphforge"):
            names = {**vars(sys.modules[thing.__module__]), "gf": gf, "np": np}
            yield from (found for found in doctest.DocTestFinder().find(thing, path, globs=names) if found.examples)


@pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
@pytest.mark.parametrize("example", list(examples()), ids=lambda example: example.name)
def test_docstring_examples(example, tmp_path, monkeypatch, scratch_registry):
    monkeypatch.chdir(tmp_path)
    assert doctest.DocTestRunner().run(example).failed == 0
