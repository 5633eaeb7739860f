"""Whatever a release let programs use must still be there. To record a new release: python tests/test_released.py"""

import inspect
from importlib import import_module
from pathlib import Path

import attrs
import typer

from graphforge.cli import app
from graphforge.hookspecs import HOOKS
from graphforge.recipes.settings import settings_of
from graphforge.registry import DISTRIBUTION, registry

RELEASED = Path(__file__).with_name("released.txt")
MODULES = ["graphforge", "graphforge.toolkit", "graphforge.testing", "graphforge_counts.extending"]


def arguments(name, thing):
    yield name
    if inspect.isfunction(thing := getattr(thing, "py_func", thing)) or inspect.ismethod(thing):
        for place, parameter in enumerate(inspect.signature(thing).parameters.values()):
            yield f"{name}:{parameter.name}" + f"@{place}" * (parameter.kind is parameter.POSITIONAL_OR_KEYWORD)


def members(cls):
    """The names that a class defines, or inherits from another of ours."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("graphforge")]
    return dict.fromkeys(name for base in ours for name in vars(base))


def is_plain_record(thing):
    """Programs may construct a class that has no private field."""
    return inspect.isclass(thing) and attrs.has(thing) and all(f.name[0] != "_" for f in attrs.fields(thing))


def flags(name, command):
    yield from (
        f"{name}:{flag}"
        for parameter in command.params
        for flag in parameter.opts + parameter.secondary_opts
        if flag.startswith("-")
    )
    for word, inner in getattr(command, "commands", {}).items():
        yield from flags(f"{name}.{word}", inner)


def surface():
    for module in map(import_module, MODULES):
        for name in module.__all__:
            yield from arguments(path := f"{module.__name__}.{name}", thing := getattr(module, name))
            if is_plain_record(thing):
                yield from arguments(f"{path}.__init__", thing.__init__)
            for member in members(thing) if inspect.isclass(thing) else ():
                if not member.startswith("_"):
                    yield from arguments(f"{path}.{member}", getattr(thing, member))
    yield from (f"hook.{hook}" for hook in HOOKS)
    yield from flags("command", typer.main.get_command(app))
    for entry in registry().entries:
        if entry.distribution == DISTRIBUTION:
            yield (name := f"{entry.kind}.{entry.name}")
            yield from (f"{name}:{setting}" for setting in (() if entry.problem else settings_of(entry.load())))


def released():
    for line in RELEASED.read_text(encoding="utf-8").splitlines():
        name, *details = line.split()
        yield from (f"{name}:{detail}" for detail in details) if details else [name]


def test_released_names_arguments_flags_and_settings_remain():
    unusable = tuple(f"{entry.kind}.{entry.name}:" for entry in registry().entries if entry.problem)
    assert [item for item in sorted({*released()} - {*surface()}) if not item.startswith(unusable)] == []


if __name__ == "__main__":
    known = {form for item in released() for form in (item, item.partition(":")[0])}
    lines = {}
    for item in surface():
        if item not in known:
            name, _, detail = item.partition(":")
            lines[name] = f"{lines.get(name, name)} {detail}".strip()
    with RELEASED.open("a", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in lines.values())
