"""What a running job tells its user: notes, warnings, progress and diagnostics."""

import logging
import re
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any

from graphforge.errors import GraphforgeWarning

Advance = Callable[[float], None]
ProgressDisplay = Callable[[str, float | None], AbstractContextManager[Advance]]

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_recorded: ContextVar[dict[str, Any] | None] = ContextVar("recorded", default=None)
_held: ContextVar[list[str] | None] = ContextVar("held", default=None)
display: ContextVar[ProgressDisplay | None] = ContextVar("display", default=None)


def printable(text: object) -> str:
    """Return `text` with control characters spelt out, so that it cannot steer a terminal."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), str(text))


class _StandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(printable(record.getMessage()), file=sys.stderr)


logger = logging.getLogger("graphforge")
logger.addHandler(_StandardError())
logger.setLevel(logging.INFO)
logger.propagate = False


def note(text: str) -> None:
    """Tell the user what was chosen, merged or dropped: on standard error, through the ``graphforge`` logger."""
    logger.info("%s", text)


def warn(text: str) -> None:
    """Report a shortfall as a `GraphforgeWarning`."""
    if (held := _held.get()) is not None:
        held.append(text)
    else:
        warnings.warn(printable(text), GraphforgeWarning, stacklevel=2)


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
    """Show long work on the command line. Yields a function to call with each amount done."""
    if (show := display.get()) is None:
        yield lambda amount: None
    else:
        with show(description, total) as advance:
            yield advance


def record(**values: Any) -> None:
    """Add diagnostics (numbers, text, lists, arrays) to the model being fitted or the graph being sampled."""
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
