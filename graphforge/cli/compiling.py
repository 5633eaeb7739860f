"""Compiling on several cores: the command compile, and company for a first run.

numba compiles on one thread, so each further core gets a process, which runs some `rehearsals`. They meet in the cache,
whose locks see to it that each kernel is compiled once.
"""

import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Annotated

import typer

from graphforge.cli import options
from graphforge.compiling import before_compiling
from graphforge.errors import GraphforgeError
from graphforge.runtime.notes import progress
from graphforge.runtime.tabulating import counted

if TYPE_CHECKING:
    from graphforge.compiling.cache import Cache
    from graphforge.graph import Graph

app = typer.Typer()


@app.command("compile")
def compile_ahead(
    recipes: Annotated[
        list[str] | None, typer.Option("-m", "--model", metavar="RECIPE", help="Also for this recipe; repeats.")
    ] = None,
    threads: options.Threads = None,
) -> None:
    """Fill the cache of compiled code, as when building an image.

    It covers the default recipe and the default comparison, for every kind of input.
    """
    from concurrent.futures import ProcessPoolExecutor, as_completed
    from multiprocessing import get_context

    from graphforge.models.slots import by_kind
    from graphforge.runtime.parallel import thread_count, using_threads
    from graphforge.testing.rehearsals import of_whole_jobs

    wanted = [None, *(recipes or ())]
    for recipe in wanted:
        by_kind(recipe)
    count, compiled = len(of_whole_jobs(wanted)), 0
    with using_threads(threads), progress("compiling", count) as advance:
        pool = ProcessPoolExecutor(min(thread_count(), count), get_context("spawn"))
        try:
            for job in as_completed([pool.submit(_fill, wanted, index) for index in range(count)]):
                compiled += job.result()
                advance(1)
        finally:
            pool.shutdown(cancel_futures=True)
    print(f"compiled {counted(compiled, 'kernel')}" if compiled else "the cache was full already")


def _fill(recipes: list[str | None], index: int) -> int:
    """Run one rehearsal in a worker, and return how many kernels it added to the cache."""
    from graphforge.testing.rehearsals import of_whole_jobs, rehearse

    compiled: list[Cache] = []
    before_compiling[:] = [compiled.append]
    rehearse(of_whole_jobs(recipes)[index])
    if fault := next(filter(None, (cache.fault for cache in compiled)), None):
        raise GraphforgeError(f"the cache cannot be written ({fault}); name a folder for it in NUMBA_CACHE_DIR")
    return len(compiled)


@contextmanager
def compiling_in_company(reals: Sequence["Graph"], recipe: str | None = None) -> Iterator[None]:
    """If the block has to compile, let other cores meanwhile compile for its later steps with such graphs."""
    from graphforge.models.stages import STAGES
    from graphforge.runtime.parallel import thread_count

    others: list[subprocess.Popen[bytes]] = []
    spare_cores = thread_count() - 1

    def start(cache: "Cache") -> None:
        from graphforge.testing.rehearsals import COLUMNS_FOR, of_later_steps

        if others or not reals or not cache.cache_path:
            return
        kinds = [kind for kind in COLUMNS_FOR if getattr(reals[0], STAGES[kind].fills)]
        count, quiet = min(spare_cores, len(of_later_steps(kinds))), subprocess.DEVNULL
        for first in range(count):
            code = f"import sys, {__name__} as c; c._accompany({kinds}, {first}, {count}, *sys.argv[1:])"
            command = [sys.executable, "-P", "-c", code, *([recipe] if recipe else [])]
            with suppress(OSError):
                others.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))

    before_compiling.append(start)
    try:
        yield
    finally:
        before_compiling.remove(start)
        for process in others:
            process.kill()
            process.wait()


def _accompany(kinds: list[str], first: int, step: int, recipe: str | None = None) -> None:
    from graphforge.testing.rehearsals import of_later_steps, rehearse

    for rehearsal in of_later_steps(kinds, recipe)[first::step]:
        rehearse(rehearsal)
