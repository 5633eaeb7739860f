"""Running independent jobs on local threads, or on a Dask cluster."""

import logging
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import attrs

from graphforge.errors import GraphforgeError, InputError
from graphforge.runtime.notes import Advance, holding_warnings, progress, warn
from graphforge.runtime.notes import logger as notes_logger
from graphforge.runtime.parallel import map_threads, thread_count, using_threads

T = TypeVar("T")
R = TypeVar("R")

_CONNECT_SECONDS = 10


class SchedulerLostError(GraphforgeError):
    """The Dask scheduler went away during a job."""


@attrs.frozen
class _Sealed:
    """Keeps Dask from looking inside a value for tasks."""

    value: Any


def _unseal(sealed: _Sealed) -> Any:
    return sealed.value


def _on_worker(function: Callable[[Any], R], job: _Sealed) -> tuple[R, list[str]]:
    # Dask already gives each of a worker's cores a job.
    with holding_warnings() as held, using_threads(1):
        return function(job.value), held


@contextmanager
def connect(address: str | None) -> Iterator[Any]:
    """Yield a Dask client for the scheduler at `address`, or None if there is no address."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: install the dask extra (pip install '.[dask]' in a clone)") from None
    with _dask_silenced():
        try:
            client = Client(address, timeout=_CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            raise GraphforgeError(f"cannot reach the Dask scheduler at {address}: {error}") from error
        try:
            yield client
        finally:
            with suppress(OSError):
                client.close()


@contextmanager
def _dask_silenced() -> Iterator[None]:
    """Dask logs a page of tracebacks for a lost connection, which the job's own error says in a line."""
    names = [] if notes_logger.isEnabledFor(logging.DEBUG) else ["distributed", "distributed.client"]
    levels = {logger: logger.level for logger in map(logging.getLogger, names)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


@contextmanager
def _watching_scheduler(client: Any) -> Iterator[None]:
    """Turn the many ways in which a lost scheduler shows into one error."""
    from distributed.comm import CommClosedError

    try:
        yield
    except GraphforgeError:
        raise
    except Exception as error:
        if client.status == "running" and not isinstance(error, CancelledError | CommClosedError):
            raise
        raise SchedulerLostError("lost the Dask scheduler; once it is back, run the same command again") from error


def worker_count(client: Any) -> int:
    """Return how many jobs can run at once."""
    if client is None:
        return thread_count()
    with _watching_scheduler(client):
        try:
            with progress("waiting for a Dask worker"):
                client.wait_for_workers(1, timeout=6 * _CONNECT_SECONDS)
        except TimeoutError:
            raise GraphforgeError(f"the Dask cluster still has no workers after {6 * _CONNECT_SECONDS} s") from None
        return max(1, sum(client.nthreads().values()))


def run_jobs(
    function: Callable[[T], R], jobs: Iterable[T], client: Any = None, advance: Advance = lambda amount: None
) -> list[R]:
    """Return ``[function(job) for job in jobs]``, calling ``advance(1)`` as each ends.

    On a cluster, a job whose worker dies is run again elsewhere, and workers' warnings are raised here.
    """
    if client is None:

        def locally(job: T) -> R:
            result = function(job)
            advance(1)
            return result

        return map_threads(locally, jobs)
    with _watching_scheduler(client):
        return _run_on_cluster(function, jobs, client, advance)


def _run_on_cluster(function: Callable[[T], R], jobs: Iterable[T], client: Any, advance: Advance) -> list[R]:
    from distributed import KilledWorker, as_completed

    worker_count(client)
    # A task rather than scattered data: it travels once to each worker, and survives the loss of any.
    shared = client.submit(_unseal, _Sealed(function), pure=False)
    futures = [client.submit(_on_worker, shared, _Sealed(job), pure=False) for job in jobs]
    results = {}
    try:
        for future in as_completed(futures):
            results[future.key], held = future.result()
            for text in held:
                warn(text)
            advance(1)
    except KilledWorker as error:
        raise GraphforgeError("a job killed every Dask worker that tried it; they may be short of memory") from error
    finally:
        if client.status == "running":
            client.cancel(futures)
    return [results[future.key] for future in futures]
