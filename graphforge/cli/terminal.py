"""Tables, JSON and progress on a terminal. Users' text is always shown as text."""

import json
import math
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from graphforge.notebooks import how_far
from graphforge.runtime.notes import Advance, note, printable
from graphforge.runtime.tabulating import table_lines

_SECONDS_BETWEEN_LINES = 5
_SECONDS_FOR_SPEED = 600


def print_table(rows: Sequence[Sequence[Any]], right: Sequence[int] = ()) -> None:
    """Print the `table_lines` of `rows`."""
    for line in table_lines(rows, right):
        print(line)


def print_json(value: Any) -> None:
    """Print strict JSON: a number that is not finite becomes null."""

    def strict(item: Any) -> Any:
        if isinstance(item, dict):
            return {key: strict(member) for key, member in item.items()}
        if isinstance(item, list | tuple):
            return [strict(member) for member in item]
        return None if isinstance(item, float) and not math.isfinite(item) else item

    print(json.dumps(strict(value), indent=1))


class ProgressLines:
    """Shows running tasks: as live bars on a terminal, and elsewhere as a line every few seconds."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._bars: Any = None

    @contextmanager
    def show(self, description: str, total: float | None) -> Iterator[Advance]:
        """Show one task for the length of the block."""
        with (self._bar if sys.stderr.isatty() else _lines)(printable(description), total) as advance:
            yield advance

    @contextmanager
    def _bar(self, description: str, total: float | None) -> Iterator[Advance]:
        from rich import progress
        from rich.console import Console

        with self._lock:
            if self._bars is None:
                text = progress.TextColumn("{task.description}", markup=False)
                self._bars = progress.Progress(
                    text,
                    progress.BarColumn(),
                    progress.TaskProgressColumn(),
                    progress.TimeElapsedColumn(),
                    progress.TimeRemainingColumn(),
                    console=Console(file=sys.stderr),
                    speed_estimate_period=_SECONDS_FOR_SPEED,
                    transient=True,
                    redirect_stdout=False,
                )
                self._bars.start()
            bars = self._bars
            task = bars.add_task(description, total=total)
        try:
            yield lambda amount: bars.advance(task, amount)
        finally:
            with self._lock:
                bars.remove_task(task)
                if not bars.tasks:
                    bars.stop()
                    self._bars = None


@contextmanager
def _lines(description: str, total: float | None) -> Iterator[Advance]:
    start, done, ended = time.monotonic(), list[float](), threading.Event()

    def tell() -> None:
        # A task with no total has nothing new to say, so it speaks ever more rarely.
        while not ended.wait(_SECONDS_BETWEEN_LINES + (0 if total else time.monotonic() - start)):
            note(f"{description}: {how_far(time.monotonic() - start, sum(done) / total if total else None)}")

    threading.Thread(target=tell, daemon=True).start()
    try:
        yield done.append
    finally:
        ended.set()
