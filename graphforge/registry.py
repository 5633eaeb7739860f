"""Finding the installed plugins, and resolving a name to one of them."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from functools import cache
from importlib import import_module, metadata
from importlib.util import find_spec
from traceback import extract_tb
from typing import Any

import attrs
import pluggy

from graphforge import hookspecs
from graphforge.errors import InputError, PluginError, unknown
from graphforge.hookspecs import API_VERSION, HOOKS, PURPOSES, RECIPE_KINDS, Plugin
from graphforge.runtime.version import DISTRIBUTION

# The distribution of what a script registers.
SCRIPT = "script"
_PREFERRED, BUILT_IN, _OTHER = range(3)
_SWITCHED_OFF = "it is switched off by GRAPHFORGE_DISABLE"
NAME = r"[A-Za-z][A-Za-z0-9_-]*"


@attrs.frozen
class Entry:
    """A part as the registry knows it. If it cannot be used, `problem` says why."""

    kind: str
    plugin: Plugin
    distribution: str
    problem: str = ""

    @property
    def name(self) -> str:
        return self.plugin.name

    @property
    def qualified(self) -> str:
        """The name that tells this part from another distribution's."""
        return f"{self.distribution}:{self.name}"

    @property
    def rank(self) -> int:
        """Who gets a default, a name or an ending that several want, the lowest first.

        Built-ins do unless the user says otherwise, so that installing a package changes no result.
        """
        if {self.name, self.qualified, self.distribution} & _listed_in("GRAPHFORGE_PREFER"):
            return _PREFERRED
        return BUILT_IN if self.distribution == DISTRIBUTION else _OTHER

    def load(self) -> Any:
        """Import and return the part's settings class."""
        if self.problem:
            raise PluginError(f"plugin {self.name!r} of {self.distribution} cannot be used: {self.problem}")
        if not isinstance(target := self.plugin.target, str):
            return target
        module, _, attribute = target.partition(":")
        try:
            return getattr(import_module(module), attribute)
        except Exception as error:
            frames = [frame for frame in extract_tb(error.__traceback__)[1:] if "importlib" not in frame.filename]
            place = "".join(f" ({frame.filename}, line {frame.lineno})" for frame in frames[-1:])
            raise PluginError(
                f"plugin {self.name!r} of {self.distribution} failed to load: {error!r}{place}"
            ) from error


@attrs.define
class Registry:
    """All known parts. Those that a recipe can name share one namespace; every other kind has its own."""

    entries: list[Entry] = attrs.Factory(list)
    # The part that first gave a fitted state of each class.
    makers: dict[type, Entry] = attrs.Factory(dict)

    def collect(self, entry_point: metadata.EntryPoint) -> None:
        """Add what one entry point announces. A fault in it is kept as an entry, and harms no other."""
        distribution = entry_point.dist.name if entry_point.dist else "unknown"
        if distribution in _listed_in("GRAPHFORGE_DISABLE"):
            self.entries.append(Entry("broken", Plugin(entry_point.name, None), distribution, _SWITCHED_OFF))
            return
        try:
            self.entries += list(_announced(entry_point.load(), distribution))
        except (Exception, SystemExit) as error:
            problem = f"{type(error).__name__}: {error}"
            self.entries.append(Entry("broken", Plugin(entry_point.name, None), distribution, problem))

    def of_kind(self, *kinds: str) -> list[Entry]:
        """Return the usable entries of these kinds, by rank."""
        usable = [entry for entry in self.entries if entry.kind in kinds and not entry.problem]
        return sorted(usable, key=lambda entry: entry.rank)

    def good_for(self, purpose: str, kind: str) -> list[Entry]:
        """Return the usable entries of a kind whose records name one of the `PURPOSES`, by rank."""
        return [entry for entry in self.of_kind(kind) if purpose in entry.plugin.good_for]

    def find(self, name: str, kinds: Sequence[str] = RECIPE_KINDS) -> Entry:
        """Return the entry for a plain or qualified name. Of several, it is the first by rank."""
        named = [e for e in self.entries if e.kind in (*kinds, "broken") and name in (e.name, e.qualified)]
        if not named:
            raise self._not_found(name, kinds)
        named = [entry for entry in named if not entry.problem] or named[:1]
        named = [entry for entry in named if entry.rank == min(other.rank for other in named)]
        if len(named) > 1:
            raise PluginError(f"{name!r} is ambiguous; write " + " or ".join(entry.qualified for entry in named))
        return named[0]

    def _not_found(self, name: str, kinds: Sequence[str]) -> InputError:
        what = kinds[0] if len(kinds) == 1 else "plugin"
        if other := next((entry for entry in self.entries if name in (entry.name, entry.qualified)), None):
            wanted = repr(what) if len(kinds) == 1 else "one of " + ", ".join(kinds)
            return InputError(f"unknown {what} {name!r}: it is registered with the kind {other.kind!r}, not {wanted}")
        broken = "".join(f" ({e.distribution} did not load: {e.problem})" for e in self.entries if e.kind == "broken")
        return InputError(f"{unknown(what, name, (entry.name for entry in self.of_kind(*kinds)))}{broken}")

    def remark(self, entry: Entry) -> str:
        """Say what keeps an entry from being used by its plain name, if anything does."""
        kinds = RECIPE_KINDS if entry.kind in RECIPE_KINDS else (entry.kind,)
        rivals = [other for other in self.of_kind(*kinds) if other.name == entry.name and other is not entry]
        if entry.problem or all(entry.rank < rival.rank for rival in rivals):
            return entry.problem
        return f"{rivals[0].distribution} has this name too; write {entry.qualified}"

    def default(self, kind: str) -> Entry:
        """Return the part that serves when the user names none of its kind."""
        for entry in self.of_kind(kind):
            if entry.plugin.default:
                return entry
        advice = f"name a {kind} in the recipe" if kind in RECIPE_KINDS else "graphforge list shows why"
        raise PluginError(f"the default {kind} is not available; {advice}")

    def entry_for(self, part: Any) -> Entry | None:
        """Return the entry under which a settings object's class is registered, if there is one."""
        cls = type(part)
        for entry in self.of_kind(*RECIPE_KINDS, "evaluator"):
            target = entry.plugin.target
            # Comparing names first spares importing every other plugin.
            if target is cls or (isinstance(target, str) and _names(target, cls) and entry.load() is cls):
                return entry
        return None


def _names(target: str, cls: type) -> bool:
    module, _, attribute = target.partition(":")
    return attribute == cls.__name__ and module.split(".")[0] == cls.__module__.split(".")[0]


def _announced(module: Any, distribution: str) -> Iterator[Entry]:
    # A manager of its own for each plugin: a shared one stops at the first fault, and cannot say whose it was.
    manager = pluggy.PluginManager("graphforge")
    manager.add_hookspecs(hookspecs)
    manager.register(module)
    if misspelt := vars(manager.hook).keys() - HOOKS.keys():
        raise unknown("hook", min(misspelt), HOOKS)
    for hook, kind in HOOKS.items():
        if hasattr(module, hook) and not getattr(manager.hook, hook).get_hookimpls():
            yield Entry("broken", Plugin(hook, None), distribution, f"{hook} lacks the decorator @hookimpl")
        for plugins in getattr(manager.hook, hook)():
            for plugin in plugins:
                yield Entry(kind or plugin.kind, plugin, distribution, problem_with(plugin))


def _listed_in(variable: str) -> set[str]:
    return set(os.environ.get(variable, "").replace(",", " ").split())


def problem_with(plugin: Plugin) -> str:
    """Say why a part cannot be used, if its record shows a reason."""
    if plugin.name in _listed_in("GRAPHFORGE_DISABLE"):
        return _SWITCHED_OFF
    if plugin.api_version != API_VERSION:
        return f"it was built for API version {plugin.api_version}, and this graphforge has version {API_VERSION}"
    if missing := [module for module in plugin.requires if find_spec(module) is None]:
        advice = f"; {plugin.install}" if plugin.install else ""
        return f"it needs the package {missing[0]}, which is not installed{advice}"
    if isinstance(plugin.target, str) and ":" not in plugin.target:
        return f"its target must be written 'module:Class'; got {plugin.target!r}"
    if isinstance(plugin.good_for, str) or not set(plugin.good_for) <= set(PURPOSES):
        return f"its good_for must be a tuple of some of {', '.join(map(repr, PURPOSES))}; got {plugin.good_for!r}"
    try:
        re.compile(plugin.signature)
    except re.error as error:
        return f"its signature is no regular expression: {error}"
    if not re.fullmatch(NAME, plugin.name):
        return "a name must be a letter followed by letters, digits, '-' or '_'"
    return ""


@cache
def registry() -> Registry:
    """Return this process's registry, reading the entry points on first use."""
    found = Registry()
    for entry_point in sorted(metadata.entry_points(group="graphforge"), key=lambda point: point.name):
        found.collect(entry_point)
    return found
