"""What a running job tells its user: notes, warnings, progress and diagnostics."""

import logging
import re
import sys
import time
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from contextvars import Context, ContextVar, copy_context
from typing import Any, NamedTuple, TypeVar

from graphforge.errors import GraphforgeWarning, InputError
from graphforge.notebooks import in_notebook, progress_line

T = TypeVar("T")
Advance = Callable[[float], None]
ProgressDisplay = Callable[[str, float | None], AbstractContextManager[Advance]]


class _Line(NamedTuple):
    file: str
    number: int
    module_globals: dict[str, Any]


_OURS = re.compile(r"graphforge(_\w+)?(\.|$)")
_caller: ContextVar[_Line | None] = ContextVar("caller", default=None)
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_recorded: ContextVar[dict[str, Any] | None] = ContextVar("recorded", default=None)
_held: ContextVar[list[str] | None] = ContextVar("held", default=None)
_originals: ContextVar[dict[str, str] | None] = ContextVar("originals", default=None)
_unmeasured: ContextVar[str | None] = ContextVar("unmeasured", default=None)
_muted: ContextVar[bool] = ContextVar("muted", default=False)
_SECONDS_UNSHOWN = 0.25
display: ContextVar[ProgressDisplay | None] = ContextVar("display", default=None)


def printable(text: object) -> str:
    """Return `text` with control characters spelt out, so that it cannot steer a terminal."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), str(text))


class _StandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(printable(record.getMessage()) + "\n", end="", file=sys.stderr)  # One write, which no thread splits.


logger = logging.getLogger("graphforge")
logger.addHandler(_StandardError())
# This module is imported lazily, so the user may have set a level already.
logger.setLevel(logger.level or logging.INFO)
logger.propagate = False


def note(text: str) -> None:
    """Tell the user what was chosen, merged or dropped: on standard error, through the ``graphforge`` logger."""
    if not _muted.get():
        logger.info("%s", _with_originals(text))


def first_sight() -> Callable[[str], bool]:
    """Return a function that is true of each text only once, though several threads ask together."""
    seen: dict[str, object] = {}
    return lambda text: seen.setdefault(text, mark := object()) is mark


@contextmanager
def naming_originals() -> Iterator[None]:
    """Make the block's notes, warnings and errors name the user's files, in place of the copies in `stands_for`."""
    token = _originals.set(dict(_originals.get() or {}))
    try:
        yield
    except InputError as error:
        error.args = (_with_originals(str(error)),)
        raise
    finally:
        _originals.reset(token)


def stands_for(copy: object, original: object) -> None:
    """Say what messages are to call a temporary path, until `naming_originals` ends."""
    if (originals := _originals.get()) is not None:
        originals[str(copy)] = str(original)


def _with_originals(text: str) -> str:
    for copy, original in reversed((_originals.get() or {}).items()):  # A later one may be a copy of an earlier.
        text = text.replace(copy, original)
    return text


@contextmanager
def without_notes() -> Iterator[None]:
    """Keep the block's notes from the user. Its warnings still reach them."""
    token = _muted.set(True)
    try:
        yield
    finally:
        _muted.reset(token)


@contextmanager
def each_note_once() -> Iterator[None]:
    """Pass on only the first of the block's notes that are alike."""
    is_first = first_sight()

    def is_new(record: logging.LogRecord) -> bool:
        return is_first(record.getMessage()) or record.levelno != logging.INFO

    logger.addFilter(is_new)
    try:
        yield
    finally:
        logger.removeFilter(is_new)


def warn(text: str) -> None:
    """Report a shortfall as a `GraphforgeWarning`, which points at the line that called graphforge."""
    text = _with_originals(text)
    if (held := _held.get()) is not None:
        held.append(text)
    else:
        file, line, names = _caller.get() or _find_caller()
        seen = names.setdefault("__warningregistry__", {})
        warnings.warn_explicit(printable(text), GraphforgeWarning, file, line, names.get("__name__", "<string>"), seen)


def _find_caller() -> _Line:
    """Return the line that called into graphforge, however many plugins and libraries lie between."""
    # Not from this frame: a list that held its own frame would keep every caller's arrays alive after they return.
    frames = [frame for frame, _ in traceback.walk_stack(sys._getframe(1))]
    ours = [depth for depth, frame in enumerate(frames) if _OURS.match(frame.f_globals.get("__name__", ""))]
    caller = frames[min(ours[-1] + 1, len(frames) - 1)]
    return _Line(caller.f_code.co_filename, caller.f_lineno, caller.f_globals)


def thread_context() -> Context:
    """Return a copy of the current context for a worker thread, whose own stack does not reach back to the caller."""
    context = copy_context()
    context.run(_unmeasured.set, None)
    context.run(_caller.set, _caller.get() or _find_caller())
    return context


@contextmanager
def holding_warnings() -> Iterator[list[str]]:
    """Collect what the block passes to `warn`, for the caller to pass on."""
    held: list[str] = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)


@contextmanager
def progress(description: str, total: float | None = None) -> Iterator[Advance]:
    """Show long work on the command line or in a notebook. Yields a function to call with each amount done."""
    if (show := display.get() or (progress_line if in_notebook() and logger.level <= logging.INFO else None)) is None:
        yield lambda amount: None
    else:
        token = _unmeasured.set(None if total else description)
        try:
            with show(description, total) as advance:
                yield advance
        finally:
            _unmeasured.reset(token)


def gathered(results: Iterable[T], count: int) -> list[T]:
    """Collect the `count` pieces of some work. If they last, and their task has no total, show the share done."""
    task, start, found, advance = _unmeasured.get(), time.monotonic(), list[T](), None
    with ExitStack() as stack:
        stack.callback(_unmeasured.reset, _unmeasured.set(task if count == 1 else None))
        for result in results:
            found.append(result)
            if advance:
                advance(1)
            elif task and len(found) + 1 < count and time.monotonic() - start > _SECONDS_UNSHOWN:
                advance = stack.enter_context(progress(f"{task}, {count:,} pieces", count))
                advance(len(found))
    return found


def record(**values: Any) -> None:
    """Add diagnostics (numbers, text, lists, arrays) to the model being fitted or the graph being sampled.

    A part calls it in its ``fit`` or ``sample``. The values appear in the result's ``diagnostics``, under the part's
    name. Anywhere else it does nothing.

    Examples
    --------
    >>> def ring(n_nodes):
    ...     record(closed=True)
    ...     return [(v, (v + 1) % n_nodes) for v in range(n_nodes)]
    >>> gf.fit(gf.read("karate", labels=[], weights=[]), ring, seed=1).sample(seed=1).diagnostics["ring"]
    {'closed': True}
    """
    if (recorded := _recorded.get()) is not None:
        recorded.update({name: value.tolist() if hasattr(value, "tolist") else value for name, value in values.items()})


@contextmanager
def recording(diagnostics: dict[str, Any], name: str) -> Iterator[None]:
    """Collect what the block records, if anything, as ``diagnostics[name]``."""
    recorded: dict[str, Any] = {}
    token = _recorded.set(recorded)
    try:
        yield
    finally:
        _recorded.reset(token)
    if recorded:
        diagnostics.setdefault(name, {}).update(recorded)
