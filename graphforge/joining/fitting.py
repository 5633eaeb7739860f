"""Fitting several tables."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from graphforge.errors import InputError, PluginError, find_column, unknown
from graphforge.joining.fitted import Joined
from graphforge.joining.relations import Relation, for_each
from graphforge.models.nesting import adopted, report_contents
from graphforge.models.slots import by_kind
from graphforge.models.structure import running
from graphforge.recipes.recipe import Part, configured, named_parts
from graphforge.registry import registry
from graphforge.relational.value import Database
from graphforge.runtime.flags import flag
from graphforge.runtime.notes import note, progress, warn
from graphforge.runtime.parallel import chunk_seed, generator, settle_seed
from graphforge.runtime.tabulating import counted

# A lookup table has at most so many rows, and some table has so many for each of them.
_LOOKUP_ROWS, _LOOKUP_USES = 300, 20
_FEWEST_TO_POOL = 10


def fit_tables(
    database: Database,
    recipes: Any,
    keep: Sequence[str],
    joiner: Any,
    seed: int | None,
    rules: Sequence[str],
    find_rules: bool,
) -> Joined:
    """Do the work of `graphforge.fit`."""
    database = attrs.evolve(database, kept=_kept(database, keep))
    named, part = _recipes(database, recipes), _joiner(joiner, _stated(database, rules), find_rules)
    _report_what_shows(database)
    seed, diagnostics = settle_seed(seed), dict[str, Any]()
    with running(part.name, diagnostics), progress("finding classes"):
        classes = dict(part.settings.classes(database, generator(seed, 0)))
    for name, found in classes.items():
        if name not in database.rows or np.shape(found) != (database.rows[name].count,) or np.min(found, initial=0) < 0:
            raise PluginError(f"{part.name} gave classes for {name!r} that are not a number from 0 for each row")

    def relation(index: int) -> Relation:
        name = database.relations[index]
        return Relation.of(database, name, named.get(name), part, classes, chunk_seed(generator(seed, 2, index)))

    relations = dict(zip(database.relations, for_each(relation, len(database.relations)), strict=True))
    with running(part.name, diagnostics), progress(f"fitting {part.name}"):
        state = adopted(part.settings.fit(database, classes, generator(seed, 1)), part)
    report_contents(part, state)
    for name, fitted in relations.items():
        note(f"{name}: recipe {fitted.pipeline.recipe}")
        for slot, inner in fitted.pipeline.parts.items():
            report_contents(inner, fitted.pipeline.members[0].states[slot])
    return Joined.of(database, part, state, relations, tuple(named), seed, diagnostics)


def _kept(database: Database, keep: Sequence[str]) -> tuple[str, ...]:
    kept = tuple(dict.fromkeys(find_column(name, database.rows, "table", "cannot keep it") for name in keep))
    for name in kept:
        if others := sorted(set(database.rows[name].refers_to.values()) - set(kept)):
            raise InputError(f"{name} refers to {others[0]}, whose rows will be new; keep both, or neither")
    if len(kept) == len(database.rows):
        raise InputError("every table is kept, so a sample would be a copy")
    return kept


def _recipes(database: Database, recipes: Any) -> dict[str, Any]:
    """Return the recipe of each relation that has one. A recipe with no name before it serves every relation."""
    if recipes is not None and not isinstance(recipes, Mapping):
        if not database.relations:
            raise InputError("a recipe is for a many-to-many relation, and these tables have none")
        recipes = dict.fromkeys(database.relations, recipes)
    for name, recipe in (recipes or {}).items():
        if name in database.rows and name not in database.relations:
            raise InputError(
                f"{name} takes no recipe. That is for a table that is not kept and not referred to, with just two "
                f"foreign keys, which are never empty and both repeat: {', '.join(database.relations) or 'none here'}"
            )
        if name not in database.rows:
            raise unknown("relation", str(name), database.relations)
        by_kind(recipe)
    usual = configured(registry().default("preset"), {}).name
    return {name: recipe for name, recipe in (recipes or {}).items() if recipe not in (None, usual)}


def _stated(database: Database, rules: Sequence[str]) -> tuple[str, ...]:
    """Spell each rule as ``TABLE: RULE``."""
    stated = []
    for text in rules:
        if not (found := re.fullmatch(r"\s*([^:'\"`<>=]+?)\s*:(.+)", text)):
            raise InputError(f"name the rule's table before it, as in 'TABLE: {text}'")
        name = find_column(found[1], database.rows, "table", f"the rule {text!r}")
        if name in database.kept:
            raise InputError(f"the rule {text!r} is about a table that is kept as it is")
        stated.append(f"{name}: {found[2].strip()}")
    return tuple(stated)


def _joiner(joiner: Any, stated: tuple[str, ...], find: bool) -> Part:
    if joiner is None or isinstance(joiner, str):
        part = named_parts(joiner, ["joiner"])[0] if joiner else configured(registry().default("joiner"), {})
    else:
        part = Part("joiner", joiner, next((e for e in registry().of_kind("joiner") if e.load() is type(joiner)), None))
    if not hasattr(part.settings, "stated"):
        if stated:
            raise InputError(f"{part.name} takes no stated rules")
        return part
    settings = attrs.evolve(part.settings, stated=(*part.settings.stated, *stated), find=find and part.settings.find)
    return attrs.evolve(part, settings=settings)


def _report_what_shows(database: Database) -> None:
    """Say which real values samples will show, which text they will not, and which tables may be worth keeping."""
    drawn = {name: rows for name, rows in database.rows.items() if name not in database.kept}
    roles = {name: database._form.schemas[name].roles for name in drawn}
    if database.kept:
        note(f"the model and its samples hold the real rows of {', '.join(database.kept)}")
    if text := [f"{name}.{column}" for name in drawn for column, role in roles[name].items() if role == "text"]:
        note(f"text gets made-up stand-ins, unless a schema lists it as categorical: {', '.join(text)}")
    words = [(k, c) for k, rows in drawn.items() for c, label in rows.labels.items() if label.values.dtype.kind == "U"]
    if shown := [f"{name}.{column}" for name, column in words if roles[name][column] == "categorical"]:
        note(f"real values are shown, unless a schema lists them as text: {', '.join(shown)}")
    for name, rows in drawn.items():
        for column in (column for column in rows.labels if roles[name][column] == "categorical"):
            label = rows.labels[column]
            alone = label.values[(np.bincount(label.codes, minlength=len(label.values)) == 1) & (label.values != "")]
            if len(alone) and label.values.dtype.kind == "U":
                (warn if 2 * len(alone) > rows.count else note)(
                    f"{name}.{column} has {counted(len(alone), 'value')} that only one row has, such as "
                    f"{alone[0].item()!r}"
                )
    if few := [name for name, rows in drawn.items() if rows.numbers and 0 < rows.count < _FEWEST_TO_POOL]:
        note(f"with fewer than {_FEWEST_TO_POOL} rows, the model may describe these closely: {', '.join(few)}")
    if lookups := [name for name in drawn if _is_like_a_lookup(database, name)]:
        note(
            f"these look like lookup tables, and are drawn anew: {', '.join(lookups)}. If one holds nothing private, "
            f"{flag('--keep', lookups[0])} copies it"
        )


def _is_like_a_lookup(database: Database, name: str) -> bool:
    rows = database.rows[name]
    uses = max((other.count for other in database.rows.values() if name in other.refers_to.values()), default=0)
    stands_alone = set(rows.refers_to.values()) <= set(database.kept) and not rows.times
    return stands_alone and 0 < rows.count <= _LOOKUP_ROWS and uses >= _LOOKUP_USES * rows.count
