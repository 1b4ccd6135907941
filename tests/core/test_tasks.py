import threading
from concurrent.futures import CancelledError
from operator import mul

import pytest
from hypothesis import given
from hypothesis import strategies as st

from meltemi import InputError
from meltemi.core.tasks import report_share, spread, thread_count


@given(st.lists(st.integers(), max_size=30), st.integers(1, 5))
def test_spread_equals_a_loop_and_reads_only_a_few_items_ahead(monkeypatch, numbers, threads):
    monkeypatch.setenv("MELTEMI_THREADS", str(threads))
    taken, found = [], []
    for result in spread(mul, 3, (taken.append(number) or number for number in numbers), len(numbers)):
        assert len(taken) - len(found) <= 2 * threads
        found.append(result)
    assert found == [3 * number for number in numbers]


@pytest.mark.parametrize(("count", "limit", "share"), [(1, None, 6), (2, None, 3), (9, None, 1), (9, 3, 2), (9, 1, 6)])
def test_tasks_divide_the_threads_among_them(monkeypatch, count, limit, share):
    monkeypatch.setenv("MELTEMI_THREADS", "6")
    assert set(spread(lambda *_: thread_count(), None, range(count), count, local_limit=limit)) == {share}
    assert thread_count() == 6


def test_unordered_results_do_not_wait_for_an_earlier_task(monkeypatch):
    monkeypatch.setenv("MELTEMI_THREADS", "2")
    go = threading.Event()
    results = spread(lambda go, item: (item or go.wait(60)) and item, go, [0, 1], 2, ordered=False)
    assert next(results) == 1
    go.set()
    assert list(results) == [0]


def test_an_error_reaches_the_caller_and_stops_the_other_tasks(monkeypatch):
    monkeypatch.setenv("MELTEMI_THREADS", "2")
    started, stopped = threading.Event(), threading.Event()

    def task(shared, item):
        if item == 0:
            started.wait(60)
            raise InputError("too steep")
        started.set()
        with pytest.raises(CancelledError):
            for _ in range(6000):
                report_share(0.5)
                stopped.wait(0.01)
        stopped.set()

    with pytest.raises(InputError, match="too steep"):
        list(spread(task, None, [0, 1], 2))
    assert stopped.is_set()
