"""What the commands do when the input, or the model, is several tables."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import attrs
from typer import Option

import graphforge as gf
from graphforge.cli.reading import Reading
from graphforge.cli.terminal import print_json, print_table
from graphforge.errors import InputError
from graphforge.runtime.atomic import staged
from graphforge.runtime.notes import note, warn, without_notes
from graphforge.runtime.tabulating import counted

if TYPE_CHECKING:
    from graphforge.relational.form import DatabaseForm
    from graphforge.relational.value import Database

Recipes = Annotated[
    list[str] | None,
    Option(
        "-m",
        "--model",
        metavar="RECIPE",
        help="Parts that list shows, as 'NAME(setting=3)+NAME'. For several tables RELATION=RECIPE, which repeats.",
    ),
]
Keep = Annotated[list[str] | None, Option(metavar="TABLE", help="Of several tables, one to copy as it is; repeats.")]
Joiner = Annotated[str | None, Option(metavar="NAME", help="For several tables: the joiner, with any settings.")]


def are_tables(inputs: Sequence[str] | None) -> bool:
    """Say whether the input is several tables, which must then be the only one."""
    from graphforge.files.databases.dispatch import is_database
    from graphforge.files.reading import EXAMPLES

    found = [name for name in inputs or () if name not in EXAMPLES and is_database(name)]
    if found and len(inputs or ()) > 1:
        raise InputError(f"{found[0]} holds several tables, and must be the only input")
    return bool(found)


def one_recipe(recipes: list[str] | None, keep: list[str] | None, joiner: str | None) -> str | None:
    """Return the recipe for one graph, which is the last that was given."""
    if keep or joiner or any(_for_a_relation(recipe) for recipe in recipes or ()):
        raise InputError("--keep, --joiner and -m RELATION=RECIPE are for several tables: a folder or a SQLite file")
    return recipes[-1] if recipes else None


def _for_a_relation(recipe: str) -> re.Match[str] | None:
    return re.fullmatch(r"\s*([^(=]+?)\s*=(.*)", recipe)


def fit_tables(real: "Database", recipes: list[str] | None, **others: Any) -> Any:
    """Fit with the recipes of the command line. One with no relation's name serves those that have none."""
    named: dict[str, str] = {}
    for recipe in recipes or ():
        if found := _for_a_relation(recipe):
            named[found[1]] = found[2]
        elif not (relations := [name for name in real.relations if name not in others["keep"]]):
            raise InputError("a recipe is for a many-to-many relation, and these tables have none")
        else:
            named = dict.fromkeys(relations, recipe) | named
    return gf.fit(real, named, **others)


def outputs(output: Path, count: int) -> list[Path]:
    """Return where each sample goes: numbered, if there are several."""
    numbers = (f"{number + 1:0{len(str(count))}}" for number in range(count))
    return [output] if count == 1 else [output.with_name(f"{output.stem}-{n}{output.suffix}") for n in numbers]


def check_outputs(form: "DatabaseForm", paths: list[Path], sizing: dict[str, Any]) -> None:
    """Refuse now, rather than after a long job, a size that is for one graph, or a place that cannot be written."""
    from graphforge.database_model import only_scale
    from graphforge.files.databases.dispatch import check_output

    only_scale({name: value for name, value in sizing.items() if name != "scale"})
    for path in paths:
        check_output(form, path)


def write_tables(samples: Iterator["Database"], paths: list[Path]) -> Iterator["Database"]:
    """Write each sample, say so, and pass it on."""
    for sample, path in zip(samples, paths, strict=True):
        gf.write(sample, path)
        total = sum(rows.count for rows in sample.rows.values())
        note(f"wrote {path}: {counted(len(sample.rows), 'table')}, {counted(total, 'row')}")
        yield sample


def show_tables(name: str, reading: Reading, schema_file: Path | None, as_json: bool) -> None:
    """Show the tables with their keys, which may be doubtful, and write their schema if that is wanted."""
    from graphforge.evaluation.breaches import table_rules
    from graphforge.files.databases.assembling import draft_schema
    from graphforge.files.databases.dispatch import source_of
    from graphforge.files.databases.folders import schema_text

    source = source_of(name, reading.schema)
    schema, doubts = draft_schema(source)
    if schema_file:
        if schema_file.exists():
            raise InputError(f"{schema_file} exists, and may have your corrections; remove it, or name another file")
        with staged(schema_file) as file:
            file.write_text(schema_text(schema), encoding="utf-8")
        note(f"wrote {schema_file}")
    tables = {table: {"rows": len(source.tables[table]), **entry} for table, entry in schema["tables"].items()}
    facts: dict[str, Any] = {"tables": tables, "doubts": doubts, "relations": [], "rules": []}
    if doubts or not any(entry["foreign_keys"] for entry in tables.values()):
        advice = f"correct {schema_file}" if schema_file else "have --write-schema FILE write them, correct it"
        warn(f"the keys are {'doubtful' if doubts else 'unknown'}; {advice}, and give it as --schema")
    else:
        with without_notes():
            real = attrs.evolve(reading, output=None).read(name)
        facts["relations"] = real.relations
        for table, rows in real.rows.items():
            tables[table]["rows"] = rows.count
            facts["rules"] += [f"{table}: {words}" for words, _ in real.key_rules[table].breaches(rows) if rows.count]
            facts["rules"] += [f"{table}: {words}" for words in getattr(table_rules(table, rows), "words", ())]
    print_json(facts) if as_json else print_table(list(_lines(facts)))


def _lines(facts: dict[str, Any]) -> Iterator[tuple[str, str]]:
    from graphforge.relational.schema import ROLES

    for name, entry in facts["tables"].items():
        kind = ", a many-to-many relation" * (name in facts["relations"]) + ", undirected" * entry["undirected"]
        yield name, counted(entry["rows"], "row") + kind
        if key := entry["key"]:
            yield "  key", key if isinstance(key, str) else ", ".join(key)
        yield from (("  foreign key", f"{link} -> {parent}") for link, parent in entry["foreign_keys"].items())
        yield from ((f"  {role}", ", ".join(entry[role])) for role in ROLES if entry[role])
        prefix = f"{name}: "
        yield from (("  rule", words.removeprefix(prefix)) for words in facts["rules"] if words.startswith(prefix))
    yield from (("doubtful", doubt) for doubt in facts["doubts"])
