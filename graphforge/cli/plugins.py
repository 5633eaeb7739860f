"""The commands about plugins: list, describe, plugin new and plugin check."""

import inspect
from typing import Annotated

import typer

from graphforge.cli import options
from graphforge.cli.terminal import print_json, print_table
from graphforge.hookspecs import HOOKS
from graphforge.recipes.settings import REQUIRED, describe_type, settings_of
from graphforge.recipes.syntax import spell_value
from graphforge.registry import DISTRIBUTION, Entry, registry
from graphforge.runtime.notes import printable
from graphforge.runtime.tabulating import counted

app = typer.Typer()
authoring = typer.Typer(no_args_is_help=True, help="Start a plugin, or check one.")
app.add_typer(authoring, name="plugin")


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
                    "problem": registry().remark(e),
                }
                for e in entries
            ]
        )
    else:
        print_table([(entry.kind, entry.name, _summary(entry)) for entry in entries])


def _summary(entry: Entry) -> str:
    text = registry().remark(entry) or entry.plugin.summary
    return text if entry.distribution == DISTRIBUTION else f"[{entry.distribution}] {text}"


@app.command()
def describe(name: Annotated[str, typer.Argument(metavar="NAME", help="A name that list shows.")]) -> None:
    """Show a plugin's purpose, source and settings."""
    entries = [entry for entry in registry().entries if name in (entry.name, entry.qualified)]
    for entry in entries or [registry().find(name, [entry.kind for entry in registry().entries])]:
        heading = f"{entry.name} ({entry.kind}, from {entry.distribution}): {entry.plugin.summary}"
        for paragraph in (heading, *descriptions(entry)):
            print("\n".join(map(printable, paragraph.splitlines())), end="\n\n")
        print_table(setting_rows(entry))


def descriptions(entry: Entry) -> list[str]:
    """Return those that a part has of its docstring, what its model discloses, and its citation."""
    cls = entry.load()
    held = getattr(cls, "discloses", "")
    disclosure = f"Its model holds {held}." if held and isinstance(held, str) else ""
    return [text for text in (inspect.getdoc(cls), disclosure, entry.plugin.citation) if text]


def setting_rows(entry: Entry) -> list[tuple[str, str, str]]:
    """Return each setting with its default, its meaning, and what it takes."""
    rows = []
    for name, setting in settings_of(entry.load()).items():
        usage = name if setting.default is REQUIRED else f"{name}={spell_value(setting.default)}"
        rows.append((usage, setting.help, describe_type(setting.annotation)))
    return rows


@authoring.command()
def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The name of the part, its package and its folder.")],
    kind: Annotated[
        str,
        typer.Option(
            "--kind",
            metavar="KIND",
            help=f"One of {', '.join(filter(None, HOOKS.values()))}.",
        ),
    ] = "proposer",
) -> None:
    """Write the folder NAME: a small working plugin, with its tests."""
    from graphforge.testing.scaffold import create

    print(f"wrote {create(name, kind)}; next: pip install -e ./{name} && graphforge plugin check {name}")


@authoring.command()
def check(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A name that list shows.")],
    kind: Annotated[
        str | None, typer.Option("--kind", metavar="KIND", help="Needed if two kinds have this name.")
    ] = None,
) -> None:
    """Run the conformance suite on an installed plugin."""
    from graphforge.testing import SameFault, cases

    failed, repeats = False, 0
    for case in cases(name, kind):
        try:
            skipped = case.run()
            print(printable(f"skip  {case}: {skipped}" if skipped else f"ok    {case}"))
        except SameFault:
            repeats += 1
        except AssertionError as error:
            failed = True
            print(printable(f"FAIL  {case}: {error}"))
    if repeats:
        print(f"skip  {counted(repeats, 'more check')}, stopped by the same fault")
    raise typer.Exit(failed)
