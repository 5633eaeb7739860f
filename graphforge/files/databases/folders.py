"""A folder with a file for each table, in any format that reads and writes tables."""

import json
from pathlib import Path
from typing import Any

import attrs

from graphforge.errors import InputError
from graphforge.files.databases.schemas import parsed
from graphforge.files.databases.source import Source
from graphforge.files.folders import MANIFEST, NODES, part_name
from graphforge.files.formats.cells import Cells
from graphforge.files.formats.dispatch import claimant, opened, read_with, writer_for
from graphforge.files.formats.unpacking import read_utf8
from graphforge.graph.likeness.form import PLAIN, InputForm
from graphforge.registry import registry
from graphforge.relational.form import DatabaseForm
from graphforge.relational.value import Database
from graphforge.runtime.atomic import check_destination, mark_as_input, staged
from graphforge.runtime.litter import scratch_folder
from graphforge.runtime.notes import note, warn

SCHEMA = "schema.json"


def table_files(folder: Path) -> list[Path]:
    """Return the files in a folder whose format has tables with named columns."""
    files = (file for file in sorted(folder.iterdir()) if file.is_file() and file.name[0] not in ".~")
    entries = {file: claimant(file) for file in files if file.suffix.lower() != ".gfm"}
    return [file for file, entry in entries.items() if entry and hasattr(entry.load(), "read_named_table")]


def holds_tables(folder: Path) -> bool:
    """Say whether a folder is one of tables, and not of shards."""
    if not folder.is_dir() or any((folder / name).exists() for name in (MANIFEST, NODES, part_name(0))):
        return False
    return (folder / SCHEMA).is_file() or len(table_files(folder)) > 1


def read_folder(folder: Path, schemas: dict[str, Any] | None) -> Source:
    """Read the tables that the schema names, or else all. Given `schemas` take the place of the folder's own."""
    text = None if (folder / SCHEMA).is_file() else ""
    if text is None:
        mark_as_input(folder / SCHEMA)
    if text is None and schemas is None:
        text = read_utf8(folder / SCHEMA).decode()
        schemas = parsed(text, str(folder / SCHEMA))
    named, files = {name.lower() for name in schemas or ()}, dict[str, Path]()
    for file in (file for file in table_files(folder) if not named or file.stem.lower() in named):
        if files.setdefault(file.stem, file) != file:
            raise InputError(f"{files[file.stem]} and {file.name} are both the table {file.stem}; remove one")
    others = [file.name for file in sorted(folder.iterdir()) if file not in files.values() and file.name[0] != "."]
    if others := [name for name in others if name != SCHEMA]:
        note(f"{folder}: not read as tables: {', '.join(others)}")
    order = [name.lower() for name in schemas or ()]
    files = dict(sorted(files.items(), key=lambda item: order.index(item[0].lower()) if order else 0))
    tables, endings = {name: _cells(file) for name, file in files.items()}, {k: f.suffix for k, f in files.items()}
    return Source(str(folder), tables, endings, schemas or {}, text)


def _cells(path: Path) -> Cells:
    mark_as_input(path)
    with opened(path) as (file, entry):
        table = read_with(entry, file, "read_named_table", lambda reader, file: reader.read_named_table(file))
    return Cells.of(str(path), table)


def check_folder(form: DatabaseForm, folder: Path) -> dict[str, Path]:
    """Return each table's file, or refuse a folder that cannot be written, or holds an input."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"cannot write the folder {folder}: it is a file")
    usual = registry().good_for("tables", "format")[0].plugin.suffixes[0]
    files = {name: folder / f"{name}{shape.ending or usual}" for name, shape in form.shapes.items()}
    for name, file in files.items():
        if file.parent != folder or not name.isprintable() or "\\" in name or name[:1] in ".~":
            raise InputError(f"the table {name!r} cannot name a file; write a SQLite file")
    for file in [*files.values(), folder / SCHEMA] if folder.exists() else [folder]:
        check_destination(file)
    return files


def write_folder(database: Database, folder: Path) -> None:
    """Write every table, and move them into the folder together. Its other files stay."""
    files = check_folder(database._form, folder)
    if folder.exists():
        with staged(next(iter(files.values()))) as first:
            _write_files(database, files, first.parent)
        if others := [file.name for file in table_files(folder) if file not in files.values()]:
            warn(f"{folder} also holds {', '.join(others)}, which are not part of this sample")
        return
    with scratch_folder(folder.parent) as scratch:
        (scratch / "tables").mkdir()
        _write_files(database, files, scratch / "tables")
        (scratch / "tables").rename(folder)


def _write_files(database: Database, files: dict[str, Path], folder: Path) -> None:
    form = database._form
    for name, file in files.items():
        like = InputForm(attrs.evolve(form.shapes[name].form, header=True), PLAIN.vertices, file.suffix.lower())
        table = database._renderer.table(name, typed=False)
        writer_for(file, like_input=True).write_tables(table, None, folder / file.name, like)
    if form.schema_file != "":
        (folder / SCHEMA).write_text(form.schema_file or schema_text(database.schema), encoding="utf-8")


def schema_text(schema: dict[str, Any]) -> str:
    """Spell a schema for people to correct: a line for each field."""

    def spelt(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False)

    entries = (
        f"    {spelt(name)}: {{\n" + ",\n".join(f"      {spelt(k)}: {spelt(v)}" for k, v in entry.items()) + "\n    }"
        for name, entry in schema["tables"].items()
    )
    return '{\n  "tables": {\n' + ",\n".join(entries) + "\n  }\n}\n"
