"""Built-in plugins have no privileges, and the kernel stays small. import-linter checks the kernel's own layers."""

import ast
import tomllib
from pathlib import Path

import pytest

import graphforge
import graphforge.toolkit

ROOT = Path(__file__).parents[1]
PLUGINS = sorted(path.parent.name for path in ROOT.glob("plugins/*/__init__.py"))
PUBLIC = {f"{module.__name__}.{name}" for module in (graphforge, graphforge.toolkit) for name in module.__all__}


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


def test_the_kernel_has_at_most_ten_modules_at_its_top_level():
    assert len(list(ROOT.glob("graphforge/*.py"))) <= 10
