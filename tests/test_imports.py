"""Built-in plugins have no privileges, and the kernel stays small. import-linter checks the kernel's own layers."""

import ast
import re
import tomllib
from pathlib import Path

import pytest

import graphforge
import graphforge.toolkit
from graphforge.registry import DISTRIBUTION, registry

ROOT = Path(__file__).parents[1]
PLUGINS = sorted(path.parent.name for path in ROOT.glob("plugins/*/__init__.py"))
PUBLIC = {f"{module.__name__}.{name}" for module in (graphforge, graphforge.toolkit) for name in module.__all__}
KERNEL_WINGS = ("contracts", "graph", "recipes", "models", "shards", "runtime")
# The kernel's own terms, after which evaluators and layouts are named.
OWN_TERMS = {"weights", "edges", "size", "degree", "events", "vectors", "overlap", "numbers", "rules", "relations"}
ORDINARY_WORDS = {
    "mean",
    "counts",
    "blocks",
    "connect",
    "gaps",
    "reach",
    "matrix",
    "adjacency",
    "guess",
    "roles",
    "lookup",
}
HOMONYMS = {
    *(("privacy/reading.py", ending) for ending in ("csv", "tsv", "parquet")),  # The strict reader trusts no plugin.
    ("privacy/fitting.py", "csv"),  # A file's name in an example.
    ("files/formats/options.py", "mean"),  # A way to merge rows.
    ("files/assembly/edge_rows.py", "mean"),
    ("files/assembly/spellings.py", "counts"),  # A field in what Arrow returns.
    ("files/assembly/vertices.py", "counts"),
    ("models/state.py", "matrix"),  # A class of scipy's.
    ("files/folders.py", "parquet"),  # The ending of shards, which the kernel writes itself.
}


def imported(folder):
    """Yield the dotted name of everything of ours that a folder's code imports."""
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                names = [prefix + alias.name for alias in node.names]
                yield from (name for name in names if name.startswith("graphforge"))


def test_the_kernel_imports_no_plugin():
    assert [name for name in imported(ROOT / "graphforge") if name.startswith("graphforge_")] == []


@pytest.mark.parametrize("plugin", PLUGINS)
def test_a_plugin_imports_only_itself_and_the_public_names(plugin):
    foreign = {name for name in imported(ROOT / "plugins" / plugin) if name.split(".")[0] != plugin}
    assert foreign - PUBLIC - {"graphforge", "graphforge.toolkit"} == set()


def test_every_plugin_has_its_entry_point():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert sorted(project["entry-points"]["graphforge"].values()) == PLUGINS


def strings(path):
    """Yield the text in a module's code: not its docstrings."""
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    texts = (node for node in nodes if isinstance(node, ast.Constant) and node not in docstrings)
    yield from (node.value for node in texts if isinstance(node.value, str))


def parts_named(text):
    """Return the built-ins in a text. One that is also an ordinary word counts only where it is spelt as a recipe."""
    names = {entry.name for entry in registry().entries if entry.distribution == DISTRIBUTION}
    words = set(re.findall(r"[A-Za-z][\w-]*", text)) - ORDINARY_WORDS
    in_recipes = re.findall(r"(?:^|(?<=[\w)]\+))([a-z][\w-]*)(?=$|\(\w+=|\+\w)", text)
    return names & {*words, *in_recipes}


@pytest.mark.parametrize("text", ["cl", "use mosaic instead", "mean", "x+connect", "blocks(rescale=false)", "a .gml"])
def test_a_named_part_is_noticed(text):
    assert parts_named(text)


def test_no_string_in_the_kernel_names_a_built_in():
    found = {
        (path.relative_to(ROOT / "graphforge").as_posix(), name)
        for path in (ROOT / "graphforge").rglob("*.py")
        for text in strings(path)
        for name in parts_named(text) - OWN_TERMS
    }
    assert found == HOMONYMS


def test_the_kernel_stays_small():
    """What a plugin's author must know. To add to it, take something out."""
    kernel = ["hookspecs.py", "registry.py", *(f"{wing}/**/*.py" for wing in KERNEL_WINGS)]
    files = [path for pattern in kernel for path in (ROOT / "graphforge").glob(pattern)]
    assert 5000 < sum(len(path.read_text(encoding="utf-8").splitlines()) for path in files) <= 6900
