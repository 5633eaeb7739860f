"""Sharing a job's threads among nested work. The waits have limits only so that a fault cannot hang the tests."""

import threading

import numpy as np
import pytest

from graphforge.runtime import notes
from graphforge.runtime.parallel import at_once, map_threads, thread_count, using_threads
from graphforge.toolkit import sample_plan

PATIENCE = 20


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_nested_work_keeps_its_order_and_the_limit_on_threads(threads):
    room, before = threading.BoundedSemaphore(threads), threading.active_count()

    def leaf(number):
        assert room.acquire(blocking=False)
        np.random.default_rng(number).random(20_000).sort()
        room.release()
        return number

    def branch(count):
        return map_threads(lambda inner: sum(map_threads(leaf, range(inner))), range(count))

    with using_threads(threads):
        found = map_threads(branch, [9, 0, 1, 12, 3])
        assert thread_count() == threads
    assert found == [[sum(range(inner)) for inner in range(count)] for count in (9, 0, 1, 12, 3)]
    assert threading.active_count() <= before


@pytest.mark.parametrize("place", [0, 1])
def test_a_thread_that_has_finished_helps_the_one_that_has_not(place):
    started, together = threading.Barrier(2, timeout=PATIENCE), threading.Barrier(2, timeout=PATIENCE)

    def long():
        started.wait()
        for _ in range(100 * PATIENCE):
            if thread_count() < 2:
                threading.Event().wait(0.01)
        return map_threads(lambda _: together.wait(), range(2))

    jobs = [started.wait]
    jobs.insert(place, long)
    with using_threads(2):
        assert sorted(at_once(*jobs)[place]) == [0, 1]


def test_the_first_job_runs_on_the_callers_thread():
    with using_threads(2):
        assert at_once(threading.get_ident, threading.get_ident)[0] == threading.get_ident()


def test_the_first_items_error_is_raised_though_a_later_one_came_sooner_and_the_rest_are_dropped():
    failed, begun = threading.Event(), []

    def work(item):
        begun.append(item)
        if item == 0:
            assert failed.wait(PATIENCE)
        failed.set()
        raise ValueError(f"item {item}")

    with using_threads(2), pytest.raises(ValueError, match="item 0"):
        map_threads(work, range(50))
    assert sorted(begun) == [0, 1]


def test_a_slow_piece_holds_up_no_other_and_keeps_its_place():
    last_begun = threading.Event()

    class Plan:
        n_pieces = 6

        def piece(self, index, rng):
            if index == 5:
                last_begun.set()
            assert index or last_begun.wait(PATIENCE)
            return [[index, 9]] * (1 + index % 2)

    with using_threads(2):
        assert sample_plan(Plan(), np.random.default_rng(0))[:, 0].tolist() == [0, 1, 1, 2, 3, 3, 4, 5, 5]


def test_one_thread_keeps_its_notes_back_and_not_anothers(capsys):
    meet = threading.Barrier(2, timeout=PATIENCE)

    def quiet():
        with notes.without_notes():
            meet.wait()
            map_threads(notes.note, ["kept back"] * 2)
            meet.wait()

    def loud():
        meet.wait()
        notes.note("said")
        meet.wait()

    with using_threads(2):
        at_once(quiet, loud)
    assert capsys.readouterr().err == "said\n"
