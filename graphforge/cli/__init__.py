"""The ``graphforge`` command. Each command imports what it needs when it runs, so that help is instant."""

import gc
import io
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from graphforge.cli import comparing, compiling, generating, inspecting, plugins, terminal
from graphforge.compiling import before_compiling
from graphforge.errors import GraphforgeError, GraphforgeWarning, InputError, explain
from graphforge.registry import DISTRIBUTION, registry
from graphforge.runtime import notes
from graphforge.runtime.atomic import guarding_inputs
from graphforge.runtime.flags import on_command_line
from graphforge.runtime.version import installed_version

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
for module in (generating, comparing, inspecting, plugins, compiling):
    app.add_typer(module.app)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"graphforge {installed_version()}")
        raise typer.Exit


@app.callback()
def _options(
    debug: Annotated[bool, typer.Option("--debug", help="Show tracebacks. Goes anywhere on the line.")] = False,
    version: Annotated[bool, typer.Option("--version", help="Show the version.", callback=_print_version)] = False,
) -> None:
    """Synthetic graphs that look like your real one. Try: graphforge synth karate -o fake.csv"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command. Return 0, 1 for a failed job, or 2 for bad usage or input."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):  # A label must not crash a terminal that lacks its letters.
        sys.stdout.reconfigure(errors="backslashreplace")
    token = notes.display.set(terminal.ProgressLines().show)
    wording = on_command_line.set(True)
    level = notes.logger.level
    notes.logger.setLevel("DEBUG" if "--debug" in arguments else level)
    is_first = notes.first_sight()

    def show_once(message: object, *_: object, **__: object) -> None:
        if is_first(str(message)):
            notes.logger.warning("warning: %s", message)

    try:
        with warnings.catch_warnings(), guarding_inputs():
            warnings.simplefilter("always", GraphforgeWarning)
            warnings.showwarning = show_once
            app([argument for argument in arguments if argument != "--debug"], prog_name="graphforge")
    except SystemExit as stop:
        return int(stop.code or 0)
    except Exception as error:
        if "--debug" in arguments:
            raise
        foreseen = isinstance(error, GraphforgeError | OSError | MemoryError)
        advice = "" if foreseen else " (run again with --debug for the traceback)"
        notes.logger.error("error: %s%s", explain(error), advice)
        return 2 if isinstance(error, InputError) else 1
    finally:
        notes.display.reset(token)
        on_command_line.reset(wording)
        notes.logger.setLevel(level)
    return 0


def run() -> None:
    """Be the command. Libraries load countless long-lived objects, and the garbage collector need not revisit them."""
    gc.set_threshold(1_000_000)
    before_compiling.append(lambda cache: gc.set_threshold(5_000_000))
    if {"synth", "fit", "sample", "compare", "rank"} & {*sys.argv[1:3]} and "--help" not in sys.argv:
        _import_libraries_alone()
    code = main()
    gc.freeze()
    raise SystemExit(code)


def _import_libraries_alone() -> None:
    """igraph loads pyplot if it can, and Arrow pandas, for what no built-in asks of them: half a small job's time."""
    if any(entry.distribution != DISTRIBUTION for entry in registry().entries):
        return
    sys.meta_path.insert(0, hider := _Hider())
    try:
        import_module("igraph")
        import_module("pyarrow").array([])  # Arrow looks for pandas once, on its first array.
    finally:
        sys.meta_path.remove(hider)


class _Hider:
    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name in ("matplotlib", "pandas"):
            raise ModuleNotFoundError(name)
