"""The errors and warnings that graphforge raises on purpose."""

import os
import traceback
from collections.abc import Iterable
from difflib import get_close_matches


class GraphforgeError(Exception):
    """A job failed. The message is one line, written for the user."""


class InputError(GraphforgeError, ValueError):
    """A file, recipe, setting or request cannot be used as given."""


class PluginError(GraphforgeError):
    """A plugin could not be loaded, or broke its contract."""


class GraphforgeWarning(UserWarning):
    """A result falls short of what was asked for."""


def explain(error: Exception) -> str:
    """Say in one line what went wrong."""
    if isinstance(error, GraphforgeError):
        return str(error)
    if isinstance(error, OSError) and error.filename:
        return f"{os.fsdecode(error.filename)}: {error.strerror}"
    return "out of memory" if isinstance(error, MemoryError) else f"{type(error).__name__}: {error}"


def crash_with_place(error: BaseException, package: str = "") -> str:
    """Name an exception, and a plugin's last line on the way to it.

    The plugin is `package`, if that is on the way. Otherwise it is the first code outside the kernel.
    """
    steps = list(traceback.walk_tb(error.__traceback__))
    packages = [frame.f_globals.get("__name__", "").split(".")[0] for frame, _ in steps]
    outside = [name for name in packages if name not in ("graphforge", "contextlib", "concurrent")]
    if package not in outside:
        package = outside[0] if outside else packages[-1]
    frame, line = [step for step, name in zip(steps, packages, strict=True) if name == package][-1]
    return f"{type(error).__name__}: {error} ({frame.f_code.co_filename}, line {line}, in {frame.f_code.co_name})"


def unknown(what: str, name: str, choices: Iterable[str]) -> InputError:
    """Return the error for a name that is not among `choices`, with the nearest one as a suggestion."""
    by_lower = {choice.lower(): choice for choice in choices}
    if close := get_close_matches(name.lower(), by_lower, n=1, cutoff=0.5):
        advice = f"did you mean {by_lower[close[0]]!r}?"
    elif by_lower:
        advice = "choose from " + ", ".join(sorted(by_lower.values()))
    else:
        advice = "there are none"
    return InputError(f"unknown {what} {name!r}; {advice}")


def find_column(name: str, columns: Iterable[str], what: str, origin: str) -> str:
    """Return the column that `name` means, in any letter case."""
    columns = list(columns)
    matches = [name] if name in columns else [column for column in columns if column.lower() == name.lower()]
    if len(matches) != 1:
        raise InputError(f"{origin}: {unknown(what, name, columns)}")
    return matches[0]
