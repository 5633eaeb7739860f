"""MkDocs hooks that write the reference of commands and parts from the code, so that each fact stands once."""

import re
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from typing import Any

import attrs
import typer

import graphforge
from graphforge.cli import app
from graphforge.cli.plugins import descriptions, setting_rows
from graphforge.cli.reading import Reading
from graphforge.hookspecs import HOOKS
from graphforge.registry import DISTRIBUTION, registry

_READING = {field.name for field in attrs.fields(Reading)}
# Code that is already a link, a heading or a listing; or else a name in running text.
_CODE = re.compile(r"<(a|autoref|h\d|pre)\b.*?</\1>|<code>(?:gf\.)?(?P<name>[\w.]+)</code>", re.DOTALL)


def on_page_markdown(markdown: str, **_: Any) -> str:
    for marker, blocks in (("<!-- commands -->", _commands), ("<!-- parts -->", _parts)):
        if marker in markdown:
            markdown = markdown.replace(marker, "\n\n".join(blocks()))
    return markdown


def on_page_content(html: str, **_: Any) -> str:
    """Link each mention of a public class, or of ``toolkit.NAME``, to its entry."""

    def linked(match: re.Match[str]) -> str:
        first = (match["name"] or "").partition(".")[0]
        if first == "toolkit" or (first[:1].isupper() and first in graphforge.__all__):
            return f'<autoref identifier="graphforge.{match["name"]}" optional>{match[0]}</autoref>'
        return match[0]

    return _CODE.sub(linked, html)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Lay out rows whose first cell is code, and whose others are plain text."""
    lines = [header, ["---"] * len(header)]
    lines += [[f"`{code}`", *(escape(text).replace("|", "&#124;") for text in rest)] for code, *rest in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _is_flag(parameter: Any) -> bool:
    return bool(parameter.opts[0].startswith("-"))


def _flag_table(parameters: Iterable[Any]) -> str:
    rows = []
    for parameter in sorted(parameters, key=_is_flag):
        names = ", ".join(parameter.opts + parameter.secondary_opts) if _is_flag(parameter) else ""
        meaning = parameter.help or ""
        if parameter.default is not None and parameter.default is not False and not parameter.required:
            meaning += f" Default: {parameter.default}."
        rows.append((f"{names} {parameter.metavar or ''}".strip(), meaning))
    return _table(("Argument", "Meaning"), rows)


def _leaves(name: str, command: Any) -> Iterator[tuple[str, Any]]:
    if not hasattr(command, "commands"):
        yield name, command
        return
    for word, inner in command.commands.items():
        yield from _leaves(f"{name} {word}".strip(), inner)


def _commands() -> Iterator[str]:
    root: Any = typer.main.get_command(app)
    yield _flag_table(root.params)
    for name, command in _leaves("", root):
        reads = {parameter.name for parameter in command.params} >= _READING
        own = [parameter for parameter in command.params if not (reads and parameter.name in _READING)]
        usage = [parameter.metavar for parameter in own if not _is_flag(parameter)]
        usage += [f"{flag.opts[0]} {flag.metavar}" for flag in own if _is_flag(flag) and flag.required]
        yield f"## {name}"
        yield command.help
        yield f"```text\ngraphforge {name} {' '.join(usage)}\n```"
        yield _flag_table(own)
        if reads:
            yield "It also takes the [reading flags](#reading-flags)."
    yield "## Reading flags"
    yield "They apply to every input. [Files](../files.md) says what happens without them."
    yield _flag_table(parameter for parameter in root.commands["info"].params if parameter.name in _READING)
    yield from _flag_index(root)


def _flag_index(root: Any) -> Iterator[str]:
    """Give each flag a heading, which is what a search ranks first."""
    commands: dict[str, list[str]] = {}
    for name, command in _leaves("", root):
        for parameter in filter(_is_flag, command.params):
            commands.setdefault(max(parameter.opts, key=len), []).append(name)
    yield "## Index of flags"
    for flag, names in sorted(commands.items()):
        yield f"##### Flag `{flag}` {{#flag-{flag.lstrip('-')}}}"
        links = ", ".join(f"[{name}](#{name.replace(' ', '-')})" for name in names)
        yield f"{_help(root, names[0], flag)} See {links}."


def _help(root: Any, name: str, flag: str) -> str:
    parameters = dict(_leaves("", root))[name].params
    return escape(next(parameter.help or "" for parameter in parameters if flag in parameter.opts))


def _parts() -> Iterator[str]:
    extensions = sorted({entry.kind for entry in registry().entries if entry.distribution == DISTRIBUTION} - {"broken"})
    for kind in dict.fromkeys(filter(None, [*HOOKS.values(), *extensions])):
        yield f"## {kind.replace('_', ' ').capitalize()}"
        entries = [entry for entry in registry().entries if (entry.kind, entry.distribution) == (kind, DISTRIBUTION)]
        for entry in sorted(entries, key=lambda entry: entry.name):
            yield f"### {entry.name} {{#{kind}-{entry.name}}}"
            if entry.problem:  # An extra that is not installed.
                yield f"{entry.plugin.summary}. `graphforge describe {entry.name}` has the rest, once it is installed."
                continue
            yield from descriptions(entry)
            if entry.plugin.suffixes:
                yield "Files: " + ", ".join(f"`{suffix}`" for suffix in entry.plugin.suffixes)
            if rows := setting_rows(entry):
                yield _table(("Setting and default", "Meaning", "Takes"), rows)
