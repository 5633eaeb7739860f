"""Writing a new plugin's folder from the templates beside this file."""

import keyword
import re
import sys
from pathlib import Path
from string import Template

from graphforge.errors import InputError, unknown
from graphforge.hookspecs import HOOKS
from graphforge.registry import NAME, registry

_TEMPLATES = Path(__file__).parent
KINDS = [kind for kind in HOOKS.values() if (_TEMPLATES / f"{kind}.template").exists()]


def create(name: str, kind: str) -> Path:
    """Write the folder `name`: an installable package whose one plugin has that name."""
    if kind not in KINDS:
        raise unknown("kind", kind, KINDS)
    package = name.lower().replace("-", "_")
    if not re.fullmatch(NAME, name) or not name[-1].isalnum():
        raise InputError(f"{name!r} cannot name a plugin: use letters, digits, '-' and '_', starting with a letter")
    if any(entry.name == name for entry in registry().entries):
        raise InputError(f"there is already a plugin called {name!r}")
    if (folder := Path(name)).exists():
        raise InputError(f"{folder} already exists")
    if keyword.iskeyword(package) or package in sys.stdlib_module_names:
        package += "_plugin"
    words = {"name": name, "package": package, "kind": kind, "hook": next(h for h, k in HOOKS.items() if k == kind)}
    words["more"] = {"format": f', suffixes=(".{name.lower()}",)', "vocabulary": ", default=True"}.get(kind, "")
    files = {
        "pyproject.toml": "pyproject",
        "README.md": "readme",
        f"src/{package}/__init__.py": "entry",
        f"src/{package}/part.py": kind,
        f"tests/test_{package}.py": "test",
    }
    for destination, template in files.items():
        text = Template((_TEMPLATES / f"{template}.template").read_text(encoding="utf-8")).substitute(words)
        (folder / destination).parent.mkdir(parents=True, exist_ok=True)
        (folder / destination).write_text(text, encoding="utf-8")
    return folder
