"""Running independent pieces of work, on threads or on a cluster, and telling the caller how far they are."""

import os
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, ExitStack, contextmanager
from contextvars import ContextVar, copy_context
from functools import partial
from importlib.util import find_spec
from itertools import islice
from threading import Event
from typing import Any, NamedTuple, Protocol, TypeVar

from meltemi.core.errors import InputError

Progress = Callable[[str, float], None]
"""Called with the name of the step in hand and the fraction of it that is done."""

_Shared = TypeVar("_Shared")
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_Listener = Callable[[float], None]

_SECONDS_A_REPORT = 0.2
_IN_FLIGHT_A_SLOT = 2


class Crew(NamedTuple):
    """Whatever runs one task on many items. `slots` says how many it can take at once just now, or raises."""

    submit: Callable[[Any, _Listener], Future[Any]]
    slots: Callable[[], int]


class _Cluster(Protocol):
    def crew(self, task: Callable[[Any, Any], Any], shared: Any) -> AbstractContextManager[Crew]: ...

    def slots(self) -> int: ...


_cluster: ContextVar[_Cluster | None] = ContextVar("cluster", default=None)
_share: ContextVar[int | None] = ContextVar("share", default=None)
_listener: ContextVar[_Listener | None] = ContextVar("listener", default=None)


def no_progress(step: str, fraction: float) -> None:
    """The `Progress` that shows nothing."""


def thread_count() -> int:
    """The threads to use: a task's share, else ``MELTEMI_THREADS``, else the cores this process may use."""
    if share := _share.get():
        return share
    setting = os.environ.get("MELTEMI_THREADS", "").strip()
    if not setting:
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    if not setting.isdecimal() or int(setting) < 1:
        raise InputError(f'MELTEMI_THREADS is "{setting}". Set it to a whole number from 1 up, or unset it.')
    return int(setting)


def chunks(count: int, size: int) -> list[slice]:
    """Slices of at most `size` that cover `count` items."""
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


@contextmanager
def cluster(address: str | None) -> Iterator[None]:
    """Inside, `spread` uses the workers of the Dask scheduler at `address`. With None it uses local threads."""
    with ExitStack() as stack:
        remote = None
        if address is not None:
            if find_spec("distributed") is None:
                raise InputError("a scheduler needs Dask, which is absent. Install meltemi with its cluster extra.")
            from meltemi.core.remote import connect

            remote = stack.enter_context(connect(address))
        stack.callback(_cluster.reset, _cluster.set(remote))
        yield


def cluster_slots() -> int:
    """How many tasks the cluster in use runs at once; 0 where work is local."""
    remote = _cluster.get()
    return remote.slots() if remote else 0


def spread(
    task: Callable[[_Shared, _Item], _Result],
    shared: _Shared,
    items: Iterable[_Item],
    count: int,
    progress: Progress = no_progress,
    step: str = "",
    *,
    ordered: bool = True,
    local_limit: int | None = None,
) -> Generator[_Result, None, None]:
    """Yield ``task(shared, item)`` for each of `count` items, computed on threads or, inside `cluster`, on its workers.

    Parameters
    ----------
    task : a module-level function that changes neither argument and opens no file. It may be run more than once.
    shared : sent once to the cluster, whose workers pass it on. It, the items and the results must be picklable.
    items : read on the caller's thread as they are needed, at most two ahead for each thread that works.
    ordered : False yields each result as soon as it is finished.
    local_limit : the most tasks that this machine's memory allows at once.
    """
    if (remote := _cluster.get()) and count:
        with remote.crew(task, shared) as crew:
            yield from _drive(crew, items, count, progress, step, ordered, _IN_FLIGHT_A_SLOT)
    else:
        threads = min(thread_count(), count, local_limit or count)
        yield from _locally(partial(task, shared), items, count, progress, step, threads, ordered, _IN_FLIGHT_A_SLOT)


def run_tasks(
    task: Callable[[_Item], _Result], items: Sequence[_Item], progress: Progress = no_progress, step: str = ""
) -> Iterator[_Result]:
    """Yield `task` of each item, in order, always on local threads. Tasks must release the interpreter lock to gain."""
    return _locally(task, items, len(items), progress, step, min(thread_count(), len(items)), True, 8)


def report_share(fraction: float) -> None:
    """From inside a long task, say how far it is. Ends the task with `CancelledError` if nobody waits for it."""
    if listener := _listener.get():
        listener(fraction)


def perform(task: Callable[[_Item], _Result], item: _Item, threads: int, listener: _Listener) -> _Result:
    """Run one task here, with its share of the threads. Any work that it spreads stays on this machine."""
    context, furthest = copy_context(), 0.0

    def listen(fraction: float) -> None:
        nonlocal furthest
        furthest = max(furthest, fraction)
        listener(furthest)

    context.run(_cluster.set, None)
    context.run(_share.set, threads)
    context.run(_listener.set, listen)
    return context.run(task, item)


def _locally(
    task: Callable[[_Item], _Result],
    items: Iterable[_Item],
    count: int,
    progress: Progress,
    step: str,
    threads: int,
    ordered: bool,
    ahead: int,
) -> Generator[_Result, None, None]:
    share = thread_count() // max(threads, 1)
    if threads <= 1:

        def tell(done: int, fraction: float) -> None:
            progress(step, (done + fraction) / max(count, 1))

        tell(0, 0.0)
        for done, item in enumerate(items):
            yield perform(task, item, share, partial(tell, done))
            tell(done, 1.0)
        return
    pool, abandoned = ThreadPoolExecutor(threads), Event()

    def submit(item: _Item, listener: _Listener) -> Future[_Result]:
        def listen(fraction: float) -> None:
            if abandoned.is_set():
                raise CancelledError
            listener(fraction)

        return pool.submit(perform, task, item, share, listen)

    try:
        yield from _drive(Crew(submit, lambda: threads), items, count, progress, step, ordered, ahead)
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)


def _drive(
    crew: Crew, items: Iterable[Any], count: int, progress: Progress, step: str, ordered: bool, ahead: int
) -> Iterator[Any]:
    """Keep `ahead` items in flight for each of a crew's slots, and yield their results."""
    waiting, done = iter(items), 0
    flying: dict[Future[Any], list[float]] = {}
    progress(step, 0.0)
    try:
        while True:
            for item in islice(waiting, max(ahead * crew.slots() - len(flying), 0)):
                share = [0.0]
                flying[crew.submit(item, partial(share.__setitem__, 0))] = share
            if not flying:
                return
            if finished := wait(list(flying)[: 1 if ordered else None], _SECONDS_A_REPORT, FIRST_COMPLETED).done:
                future = finished.pop()
                del flying[future]
                yield future.result()
                done += 1
            progress(step, (done + sum(share[0] for share in flying.values())) / count)
    finally:
        for future in flying:
            future.cancel()
