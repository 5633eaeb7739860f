"""The commands about plugins: list and describe."""

import inspect
from typing import Annotated

import typer

from graphforge.cli import options
from graphforge.cli.terminal import print_json, print_table
from graphforge.notes import printable
from graphforge.registry import HOOKS, registry
from graphforge.settings import REQUIRED, describe_type, settings_of
from graphforge.syntax import spell_value

app = typer.Typer()


@app.command("list")
def list_plugins(as_json: options.Json = False) -> None:
    """List the installed plugins."""
    kinds = list(HOOKS.values())
    entries = sorted(registry().entries, key=lambda e: (kinds.index(e.kind if e.kind in kinds else ""), e.name))
    if as_json:
        print_json(
            [
                {
                    "name": e.name,
                    "kind": e.kind,
                    "summary": e.plugin.summary,
                    "distribution": e.distribution,
                    "problem": e.problem,
                }
                for e in entries
            ]
        )
    else:
        print_table([(entry.kind, entry.name, entry.problem or entry.plugin.summary) for entry in entries])


@app.command()
def describe(name: Annotated[str, typer.Argument(metavar="NAME")]) -> None:
    """Show a plugin's purpose, source and settings."""
    entries = [entry for entry in registry().entries if name in (entry.name, entry.qualified)]
    for entry in entries or [registry().find(name, [entry.kind for entry in registry().entries])]:
        cls = entry.load()
        heading = f"{entry.name} ({entry.kind}, from {entry.distribution}): {entry.plugin.summary}"
        for paragraph in filter(None, (heading, inspect.getdoc(cls), entry.plugin.citation)):
            print("\n".join(map(printable, paragraph.splitlines())), end="\n\n")
        print_table(
            [
                (
                    s.name if s.default is REQUIRED else f"{s.name}={spell_value(s.default)}",
                    s.help,
                    describe_type(s.annotation),
                )
                for s in settings_of(cls).values()
            ]
        )
