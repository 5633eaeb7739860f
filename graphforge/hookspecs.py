"""The hooks by which a plugin announces its parts, and the record that it announces them with.

Every hook fires once, when the registry is first used. A plugin's entry module should import nothing heavy: the code
of a part is imported only when the part is asked for.
"""

from collections.abc import Iterable
from typing import Any

import attrs
import pluggy

API_VERSION = 1
"""The version of the contracts. A `Plugin` that names another is listed as unusable."""

# The kind of part that each hook announces. An extension names its own kind.
_RECIPE_HOOKS = {
    "graphforge_proposers": "proposer",
    "graphforge_correlators": "correlator",
    "graphforge_refiners": "refiner",
    "graphforge_features": "features",
    "graphforge_edge_labels": "edge_labels",
    "graphforge_weights": "weights",
    "graphforge_timing": "timing",
    "graphforge_revisers": "reviser",
    "graphforge_presets": "preset",
}
HOOKS = _RECIPE_HOOKS | {
    "graphforge_evaluators": "evaluator",
    "graphforge_rules": "rule",
    "graphforge_private_parts": "private",
    "graphforge_joiners": "joiner",
    "graphforge_formats": "format",
    "graphforge_refusals": "refusal",
    "graphforge_layouts": "layout",
    "graphforge_vocabularies": "vocabulary",
    "graphforge_extensions": "",
}
RECIPE_KINDS = tuple(_RECIPE_HOOKS.values())
PURPOSES = ("shards", "steering", "two modes", "baseline", "companion", "tables", "every column")

hookspec = pluggy.HookspecMarker("graphforge")
hookimpl = pluggy.HookimplMarker("graphforge")
"""Marks a function of a plugin's entry module, such as ``graphforge_proposers``, as implementing that hook."""


@attrs.frozen
class Plugin:
    """The announcement of one part.

    Attributes
    ----------
    name
        What users type: a letter, then letters, digits, ``-`` and ``_``.
    target
        ``"module:Class"``, imported on first use; or the class itself.
    summary, citation
        Shown by ``list`` and ``describe``.
    api_version
        The version of these contracts that the part was written for.
    suffixes
        For a format: the file endings that it claims, such as ``(".graphml",)``, or patterns with a ``*``.
    default
        For an evaluator: False runs it only when named, and True in every comparison. For a format: False leaves its
        endings to any other that claims them, and True reads the text files that none claims. For any other kind: True
        serves when the user names none, unless a part that ranks higher does.
    good_for
        What the kernel may suggest or use it for, from the table in docs/plugins/rules.md: ``("shards",)`` makes it a
        stand-in for a part of its kind that cannot sample in shards.
    signature
        For a format: a regular expression that matches the start of each of its files, which are then known under any
        name. A zip archive is matched as ``zip:``, and a line for the name of each member. For a refusal: the same, of
        the files that it is asked about.
    any_text
        For a format: its files are text that may lack a signature.
    requires, install
        Modules that must be installed, and how to get them. Without them the part is listed as unusable.
    kind
        For an extension: the name of the extension point that it belongs to.
    """

    name: str
    target: Any
    summary: str = ""
    citation: str = ""
    api_version: int = attrs.field(default=1, kw_only=True)
    suffixes: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    default: bool | None = attrs.field(default=None, kw_only=True)
    requires: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    install: str = attrs.field(default="", kw_only=True)
    kind: str = attrs.field(default="", kw_only=True)
    good_for: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    signature: str = attrs.field(default="", kw_only=True)
    any_text: bool = attrs.field(default=False, kw_only=True)


@hookspec
def graphforge_proposers() -> Iterable[Plugin] | None:
    """Announce structural models: see `Proposer`."""


@hookspec
def graphforge_correlators() -> Iterable[Plugin] | None:
    """Announce label models: see `Correlator`."""


@hookspec
def graphforge_refiners() -> Iterable[Plugin] | None:
    """Announce steps that change a finished graph: see `Refiner`."""


@hookspec
def graphforge_features() -> Iterable[Plugin] | None:
    """Announce models of the numbers and vectors on vertices: see `FeatureModel`."""


@hookspec
def graphforge_edge_labels() -> Iterable[Plugin] | None:
    """Announce models of the categories on edges: see `EdgeLabelModel`."""


@hookspec
def graphforge_weights() -> Iterable[Plugin] | None:
    """Announce weight models: see `WeightModel`."""


@hookspec
def graphforge_timing() -> Iterable[Plugin] | None:
    """Announce models of when the events on edges happen: see `TimingModel`."""


@hookspec
def graphforge_revisers() -> Iterable[Plugin] | None:
    """Announce steps that change the values in finished columns: see `Reviser`."""


@hookspec
def graphforge_rules() -> Iterable[Plugin] | None:
    """Announce kinds of rule that rows may keep: see `RuleKind`."""


@hookspec
def graphforge_private_parts() -> Iterable[Plugin] | None:
    """Announce ways to make a stand-in graph from noisy answers: see `PrivatePart`."""


@hookspec
def graphforge_joiners() -> Iterable[Plugin] | None:
    """Announce ways to join the relations among several tables: see `Joiner`."""


@hookspec
def graphforge_evaluators() -> Iterable[Plugin] | None:
    """Announce statistics: see `Evaluator`."""


@hookspec
def graphforge_formats() -> Iterable[Plugin] | None:
    """Announce file formats: see `Format`."""


@hookspec
def graphforge_refusals() -> Iterable[Plugin] | None:
    """Announce kinds of file that are not read, and must not pass for tables: see `Refusal`."""


@hookspec
def graphforge_layouts() -> Iterable[Plugin] | None:
    """Announce ways in which a table holds a graph: see `Layout`."""


@hookspec
def graphforge_vocabularies() -> Iterable[Plugin] | None:
    """Announce what the names of columns mean: see `Vocabulary`."""


@hookspec
def graphforge_presets() -> Iterable[Plugin] | None:
    """Announce names for recipes: see `Preset`."""


@hookspec
def graphforge_extensions() -> Iterable[Plugin] | None:
    """Announce additions to another plugin's extension point, each naming it in ``kind``."""
