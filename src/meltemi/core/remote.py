"""Running tasks on the workers of a Dask cluster. Only `meltemi.core.tasks.cluster` imports this.

The scheduler sees nothing but bytes and functions of the standard library, so it needs no meltemi. What tasks share
is itself a task, not scattered data: the scheduler can then make it again when the worker that held it dies.
"""

import asyncio
import hashlib
import logging
import operator
import os
import pickle
import pkgutil
import re
import time
import uuid
from collections import Counter
from collections.abc import Callable, Coroutine, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from threading import Lock
from typing import Any

import dask
import distributed

from meltemi._version import __version__
from meltemi.core.errors import InputError
from meltemi.core.fingerprint import CODE
from meltemi.core.tasks import Crew, perform, thread_count

_ADDRESS = re.compile(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[0-9a-fA-F:.]+\]):([0-9]{1,5})")
_DEFAULT_PATIENCE, _SECONDS_TO_CONNECT, _SECONDS_A_LOOK = 60.0, 10.0, 0.2
_log = logging.getLogger("meltemi")


@contextmanager
def connect(address: str) -> Iterator["Remote"]:
    """The cluster at `address`, once it has a worker and all its workers have this version of meltemi."""
    if not (match := _ADDRESS.fullmatch(address)) or not 0 < int(match[1]) < 2**16:
        raise InputError(
            f'"{address}" is not the address of a Dask scheduler. Give the one that `dask scheduler` prints, in the '
            "form tcp://HOST:PORT."
        )
    patience = _patience()
    with _quiet():
        try:
            client = _Client(address, timeout=min(patience, _SECONDS_TO_CONNECT), set_as_default=False)
        except Exception as error:  # What answers at a wrong address can make Dask raise anything.
            raise InputError(
                f"{address}: no Dask scheduler answers there ({str(error) or 'no reply'}). Check the "
                "address, and that `dask scheduler` is running."
            ) from error
        try:
            remote = Remote(client, address, patience)
            remote.wait_for_a_worker()
            yield remote
        finally:
            with suppress(OSError):
                client.close(timeout=2)
    if not remote.used:
        _log.warning(f"The cluster at {address} was not used: no tile, RANS direction or layout was left to compute.")


class _Client(distributed.Client):  # type: ignore[misc]
    def start(self, timeout: float) -> None:
        """Dask's own time limit leaves out the handshake, so it would wait for ever at a port that says nothing."""
        try:
            super().start(timeout=timeout, callback_timeout=timeout + 1)
        except Exception:
            with suppress(OSError):
                self.close(timeout=1)
            raise


class Remote:
    """A connected cluster. It waits `patience` seconds for a worker, or for an answer from the scheduler."""

    def __init__(self, client: Any, address: str, patience: float) -> None:
        self.client, self.address, self.patience = client, address, patience
        self.used = False
        self._checked: set[str] = set()
        self._threads_a_host = 1
        self._deserted_since: float | None = None
        self._parcel: tuple[bytes, Any] = (b"", None)

    def wait_for_a_worker(self) -> None:
        """Raises `InputError` if none comes in time."""
        self.slots()
        while self._deserted_since is not None:
            time.sleep(_SECONDS_A_LOOK)
            self.slots()

    def slots(self) -> int:
        """The workers' threads; 1 while a worker is waited for. Refuses one that may not give equal results."""
        if not (workers := self._answer(self._workers())):
            if self._deserted_since is None:
                self._deserted_since = time.monotonic()
                _log.warning(f"The cluster at {self.address} has no worker. Waiting up to {self.patience:g} s for one.")
            elif time.monotonic() - self._deserted_since > self.patience:
                cause = "Its workers have died: read their logs, and check their memory. " if self._checked else ""
                raise InputError(
                    f"{self.address}: the cluster has had no worker for {self.patience:g} s. {cause}Start one with "
                    f"`dask worker {self.address}`, or set MELTEMI_CLUSTER_WAIT to more seconds."
                )
            return 1
        self._deserted_since = None
        hosts: Counter[str] = Counter()
        for worker, threads in workers.items():
            hosts[worker.rpartition(":")[0]] += threads
        self._threads_a_host = max(hosts.values())
        return hosts.total()

    @contextmanager
    def crew(self, task: Callable[[Any, Any], Any], shared: Any) -> Iterator[Crew]:
        """The workers, ready to run `task`. They keep `shared` until other work needs something else."""
        self.used, self._deserted_since = True, None
        packed = pickle.dumps(_Parcel(pickle.dumps(shared)))
        digest = hashlib.sha256(packed).digest()
        if digest != self._parcel[0]:
            self._parcel = digest, self._submit("shared", pickle.loads, packed)
        del packed
        parcel = self._parcel[1]

        def submit(item: Any, listener: Callable[[float], None]) -> Future[Any]:
            order = pickle.dumps((task, item))
            name = getattr(task, "__name__", "task").strip("_")
            return self._start(self._result(self._submit(name, operator.call, parcel, order, self._threads_a_host)))

        yield Crew(submit, self.slots)

    def _submit(self, name: str, function: Callable[..., Any], *arguments: Any) -> Any:
        self._require_scheduler()
        return self.client.submit(function, *arguments, key=f"meltemi-{name}-{uuid.uuid4().hex}")

    async def _result(self, future: Any) -> Any:
        """A result or a failure counts only once the workers are checked, as it may come from one that just joined."""
        try:
            packed = await future
        except distributed.KilledWorker as error:
            raise InputError(
                f"{self.address}: {error.allowed_failures + 1} workers died on the same piece of work, most likely "
                "for lack of memory. Read their logs, and give them a higher --memory-limit or fewer --nthreads."
            ) from error
        except (CancelledError, OSError) as error:
            raise self._lost() from error
        except Exception:
            await self._workers()
            raise
        finally:
            future.release()
        await self._workers()
        return pickle.loads(packed)

    async def _workers(self) -> dict[str, int]:
        """Each worker's threads, after a check of those not seen before."""
        try:
            workers: dict[str, int] = await self.client.nthreads()
            if new := sorted(workers.keys() - self._checked):
                new = await self._matching(new, "meltemi:__version__", __version__, "meltemi {}")
            if new:
                new = await self._matching(new, f"{__name__}:CODE", CODE, f"another build of meltemi {__version__}")
        except OSError as error:
            raise self._lost() from error
        self._checked.update(new)
        return workers

    async def _matching(self, workers: list[str], name: str, expected: str, otherwise: str) -> list[str]:
        """The workers that are still alive. On each, the module attribute `name` must be as it is here."""
        answers = await self.client.run(pkgutil.resolve_name, name, workers=workers, on_error="return")
        for worker, answer in answers.items():
            if answer != expected and not isinstance(answer, OSError):
                found = otherwise.format(answer) if isinstance(answer, str) else f"no usable meltemi ({answer})"
                raise InputError(
                    f"{self.address}: the worker at {worker} has {found}. Install this very meltemi {__version__} "
                    "with its cluster extra on every worker, and restart them."
                )
        return [worker for worker, answer in answers.items() if answer == expected]

    def _start(self, work: Coroutine[Any, Any, Any]) -> Future[Any]:
        return asyncio.run_coroutine_threadsafe(work, self.client.loop.asyncio_loop)

    def _answer(self, question: Coroutine[Any, Any, dict[str, int]]) -> dict[str, int]:
        future: Future[dict[str, int]] = self._start(question)
        began = time.monotonic()
        try:
            while not wait([future], _SECONDS_A_LOOK).done:
                self._require_scheduler()
                if time.monotonic() - began > max(self.patience, _DEFAULT_PATIENCE):
                    raise self._lost()
            return future.result()
        finally:
            future.cancel()

    def _require_scheduler(self) -> None:
        if self.client.status != "running":
            raise self._lost()

    def _lost(self) -> InputError:
        return InputError(
            f"{self.address}: the scheduler has stopped, or dropped the work. Start it again and repeat the run, "
            "which takes what was finished from the cache."
        )


class _Parcel:
    """What tasks share, on a worker. It travels and is spilled as bytes, and is unpacked once."""

    def __init__(self, packed: bytes) -> None:
        self._packed, self._lock = packed, Lock()
        self._opened: list[Any] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return _Parcel, (self._packed,)

    def __sizeof__(self) -> int:
        return len(self._packed)

    def __call__(self, order: bytes, threads_a_host: int) -> bytes:
        with self._lock:
            self._opened = self._opened or [pickle.loads(self._packed)]
        task, item = pickle.loads(order)
        worker = distributed.get_worker()
        state = worker.state.tasks.get(worker.get_current_task())

        def listen(fraction: float) -> None:
            if state is not None and state.state == "cancelled":
                raise CancelledError

        threads = max(thread_count() // threads_a_host, 1)
        return pickle.dumps(perform(partial(task, self._opened[0]), item, threads, listen))


def _patience() -> float:
    setting = os.environ.get("MELTEMI_CLUSTER_WAIT", "").strip()
    with suppress(ValueError):
        if (seconds := float(setting or _DEFAULT_PATIENCE)) > 0:
            return seconds
    raise InputError(f'MELTEMI_CLUSTER_WAIT is "{setting}". Set it to a number of seconds above zero, or unset it.')


@contextmanager
def _quiet() -> Iterator[None]:
    """Silence the client's log, whose tracebacks say no more than our errors do, and its advice to scatter."""
    with ExitStack() as stack:
        stack.enter_context(dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 PB"}))
        for name in ("distributed", "distributed.client"):
            logger = logging.getLogger(name)
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        yield
