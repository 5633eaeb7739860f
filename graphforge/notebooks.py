"""What is shown in a notebook: long work as it goes on, and fitted states in a few lines."""

import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import attrs

T = TypeVar("T", bound=type)

_SECONDS_BETWEEN_UPDATES = 1.0
# The most characters that a field's value takes in a short repr.
_WIDTH = 70


def in_notebook() -> bool:
    """Say whether this process is a Jupyter kernel."""
    return "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


def how_far(seconds: float, share: float | None) -> str:
    """Say how long a task has run and, if its share done is known, how long it may take."""
    if share is None:
        return f"{seconds:.0f} s so far"
    in_all = f" of about {seconds / share:.0f} s" if share else ""
    return f"{share:.0%}, {seconds:.0f} s{in_all}"


@contextmanager
def progress_line(description: str, total: float | None) -> Iterator[Callable[[float], None]]:
    """Show a task that lasts as one line of plain text, which is kept up to date and emptied at the end."""
    line = sys.modules["IPython"].display.DisplayHandle()
    start, done, ended = time.monotonic(), list[float](), threading.Event()

    def tell() -> None:
        show = line.display
        while not ended.wait(_SECONDS_BETWEEN_UPDATES):
            state = how_far(time.monotonic() - start, sum(done) / total if total else None)
            show({"text/plain": f"{description}: {state}"}, raw=True)
            show = line.update
        if show == line.update:
            line.update({"text/plain": ""}, raw=True)

    (teller := threading.Thread(target=tell, daemon=True)).start()
    try:
        yield done.append
    finally:
        ended.set()
        teller.join()


def short_repr(cls: T) -> T:
    """Give an attrs class, such as a fitted state, a repr of one short line for each field. Put it above ``@frozen``.

    Examples
    --------
    >>> @short_repr
    ... @attrs.frozen
    ... class FittedRing:
    ...     reach: int
    ...     degrees: np.ndarray
    >>> FittedRing(2, np.zeros(500))
    FittedRing(
        reach=2,
        degrees=<float64 array, 500>,
    )
    """

    def outline(self: Any) -> str:
        fields = [field.name for field in attrs.fields(type(self)) if field.repr]
        lines = "".join(f"    {name}={_short(getattr(self, name))},\n" for name in fields)
        return f"{type(self).__name__}(\n{lines})"

    cls.__repr__ = outline  # type: ignore[method-assign, assignment]
    return cls


def _short(value: Any) -> str:
    if len(text := " ".join(repr(value).split())) <= _WIDTH:
        return text
    if hasattr(value, "dtype"):
        return f"<{value.dtype} array, {' × '.join(f'{length:,}' for length in value.shape)}>"
    if attrs.has(type(value)) or isinstance(value, Mapping):
        names = ", ".join(map(repr, value) if isinstance(value, Mapping) else attrs.fields_dict(type(value)))
        return f"<{type(value).__name__}: {names if len(names) <= _WIDTH else names[:_WIDTH] + '...'}>"
    return f"<{type(value).__name__} of {len(value):,}>" if isinstance(value, list | tuple) else text[:_WIDTH] + "..."
