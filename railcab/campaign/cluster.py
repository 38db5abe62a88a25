"""Workers on a Dask cluster. A job carries its whole scenario, so they need RailCab but none of its files."""

import itertools
import operator
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from typing import Any

from railcab.campaign.workers import Job
from railcab.reading.errors import InputError

CONNECT_SECONDS = 10.0
JOBS_PER_THREAD = 4  # kept with the scheduler, so that no worker waits for us
LEAST_JOBS = 32  # ... and an adaptive cluster sees a reason to grow


class DaskWorkers:
    def __init__(self, url: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask. Install RailCab with its extra `dask`.") from None
        self._url = url
        self._dask: Any = distributed
        try:
            if not url.strip():  # Dask would start a cluster of its own
                raise ValueError("it is empty")
            self._dask.comm.get_address_host_port(url)
        except (ValueError, NotImplementedError) as error:
            raise InputError(f"--scheduler {url}: expected tcp://HOST:PORT, but {error}.") from None
        try:
            self._client = self._dask.Client(url, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, RuntimeError, TypeError) as error:
            raise ConnectionError(f"cannot reach a Dask scheduler at {url}: {error}") from None

    def finish(self, jobs: Iterable[Job]) -> Iterator[Any]:
        """The scheduler gives the jobs of a lost worker to another."""
        waiting, client = iter(jobs), self._client
        running = self._dask.as_completed(loop=client.loop)
        try:
            window = max(LEAST_JOBS, JOBS_PER_THREAD * sum(client.nthreads().values()))
            while True:
                for job in itertools.islice(waiting, max(0, window - running.count())):
                    running.add(client.submit(operator.call, job, pure=False))
                if running.is_empty():
                    return
                yield next(running).result()
        except (Exception, CancelledError) as error:
            raise ConnectionError(
                f"the Dask cluster at {self._url} failed: {type(error).__name__}: {error}\n"
                "Check that its scheduler is up, and that it and its workers have this version of RailCab."
            ) from None

    def close(self) -> None:
        self._client.close()
