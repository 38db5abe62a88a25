"""Where jobs run: in this process, in local worker processes, or on a Dask cluster."""

import contextlib
import itertools
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from typing import Any, Protocol

from railcab.plugins import Plugins
from railcab.plugins.file import PluginFile
from railcab.runners.build import is_compiled

MAX_RESTARTS = 2  # of the pool, with no job finished in between
WINDOWS_WORKERS = 61  # the most that a ProcessPoolExecutor takes there

Job = Callable[[], Any]


class Workers(Protocol):
    compiled: bool  # whether all that are there at the start have the compiled build

    def finish(self, jobs: Iterable[Job]) -> Iterator[Any]:
        """Each job's result, as it comes. Raises OSError if the workers are lost."""

    def close(self) -> None: ...


class WithPlugins:
    """Sends the text of the plug-in files with each job, so that no worker needs the files."""

    def __init__(self, workers: Workers, files: Sequence[PluginFile]) -> None:
        self.compiled = workers.compiled
        self._workers = workers
        self._files = tuple(files)

    def finish(self, jobs: Iterable[Job]) -> Iterator[Any]:
        return self._workers.finish(partial(_with_plugins, self._files, job) for job in jobs)

    def close(self) -> None:
        self._workers.close()


def _with_plugins(files: Sequence[PluginFile], job: Job) -> Any:
    with Plugins(files).in_use():
        return job()


class LocalWorkers:
    """With a count of 1, there is no other process."""

    def __init__(self, count: int | None) -> None:
        self.compiled = is_compiled()
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        self._count = count or cores or 1
        if sys.platform == "win32":
            self._count = min(self._count, WINDOWS_WORKERS)
        self._pool: ProcessPoolExecutor | None = None
        self._lifeline: tuple[Connection, ...] = ()

    def finish(self, jobs: Iterable[Job]) -> Iterator[Any]:
        waiting = iter(jobs)
        if self._count == 1:
            yield from (job() for job in waiting)
            return
        started: list[Job] = []
        futures: dict[Job, Future[Any]] = {}
        restarts = 0
        while started := [*started, *itertools.islice(waiting, 2 * self._count - len(started))]:
            try:
                with _interrupts_held():  # submitting starts the workers
                    futures |= {job: self._open().submit(job) for job in started if job not in futures}
                wait(futures.values(), return_when=FIRST_COMPLETED)
                for job in [job for job in started if futures[job].done()]:
                    yield futures.pop(job).result()
                    started.remove(job)
                    restarts = 0
            except BrokenProcessPool:
                self.close()
                futures, restarts = {}, restarts + 1
                if restarts > MAX_RESTARTS:
                    raise ChildProcessError(
                        "Worker processes keep dying. Is memory short, or does a script start a campaign "
                        'outside `if __name__ == "__main__":`? With one job there are no workers.'
                    ) from None

    def close(self) -> None:
        for end in self._lifeline:
            end.close()
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)
        self._pool, self._lifeline = None, ()

    def _open(self) -> ProcessPoolExecutor:
        if self._pool is None:
            context = multiprocessing.get_context("spawn")  # a fork would inherit the folder's lock
            self._lifeline = context.Pipe(duplex=False)
            self._pool = ProcessPoolExecutor(self._count, context, _serve_while, self._lifeline[:1])
        return self._pool


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process started now inherits the mask, and so is deaf to Ctrl-C while it loads. Ours comes afterwards."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # starting it would lift the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve_while(lifeline: Connection) -> None:
    """A worker leaves Ctrl-C to its parent, and ends when the parent lets go of the pipe or is killed."""

    def watch() -> None:
        with contextlib.suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
