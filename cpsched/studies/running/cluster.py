"""A Dask cluster as the machines of a pool. A worker's threads stand for its cores."""

from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import suppress
from threading import Lock, Semaphore
from time import monotonic
from typing import Any

from distributed import Client, get_worker

from cpsched.model.errors import Fault, InputError
from cpsched.studies.running.isolation import POLL_SECONDS, run_isolated
from cpsched.studies.running.task import Result
from cpsched.studies.running.versions import source_digest, versions

CONNECT_SECONDS = 10
REJOIN_SECONDS = 60

_places: dict[tuple[str, int], Semaphore] = {}
_places_lock = Lock()


class Cluster:
    def __init__(self, address: str) -> None:
        if not address.strip():  # Dask would start a cluster of its own.
            raise InputError("--cluster needs the address of a Dask scheduler, such as tcp://host:8786")
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at '{address}': {error}") from error
        try:
            self._require_workers(address)
        except BaseException:
            self._client.close()
            raise
        self._executor = self._client.get_executor(pure=False)
        self._cores, self._seen = list(self._client.nthreads().values()), monotonic()

    def _require_workers(self, address: str) -> None:
        try:
            self._client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError as error:
            raise InputError(f"the Dask scheduler at '{address}' has no workers") from error
        try:
            theirs, sources = self._client.run(versions), self._client.run(source_digest)
        except Exception as error:  # Whatever unpickling raised on a worker.
            raise InputError(f"every Dask worker needs cpsched installed: {error}") from error
        ours = versions()
        faults = [
            Fault(f"the Dask worker {worker} has {name} {found.get(name)}, and this machine has {ours[name]}")
            for worker, found in theirs.items()
            for name in ("cpsched", "ortools")
            if found.get(name) != ours[name]
        ]
        faults = faults or [
            Fault(f"the Dask worker {worker} has another state of cpsched's source than this machine")
            for worker, digest in sources.items()
            if digest != source_digest()
        ]
        if faults:
            raise InputError(faults)

    def cores(self) -> Sequence[int]:
        """While no worker is there, the last ones count for a time: Dask restarts a worker that dies."""
        with suppress(OSError, RuntimeError):
            if self._client.status == "running" and (threads := self._client.nthreads()):
                self._cores, self._seen = list(threads.values()), monotonic()
        return self._cores if monotonic() - self._seen < REJOIN_SECONDS else []

    def submit(self, payload: bytes, seconds: float, cores: int) -> Future[Result[Any]]:
        future: Future[Result[Any]] = Future()
        try:
            future = self._executor.submit(run_on_worker, payload, seconds, cores)
        except Exception as error:  # A client that has lost its scheduler raises a bare Exception.
            future.set_exception(error)
        return future

    def close(self) -> None:
        self._client.close()


def run_on_worker(payload: bytes, seconds: float, cores: int) -> Result[Any]:
    """Waits for free cores, since Dask hands a lost worker's runs to one that may be busy."""
    worker = get_worker()
    state = worker.state.tasks[worker.get_current_task()]

    def cancelled() -> bool:
        return state.state == "cancelled" or worker.status.name in ("closing", "closed", "failed")

    with _places_lock:
        places = _places.setdefault((worker.id, cores), Semaphore(max(1, worker.state.nthreads // cores)))
    while not places.acquire(timeout=POLL_SECONDS):
        if cancelled():
            return Result(ending="cancelled", message="interrupted")
    try:
        return run_isolated(payload, seconds, cancelled)
    finally:
        places.release()
