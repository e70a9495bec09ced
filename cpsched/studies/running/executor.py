"""Runs tasks through a concurrent.futures executor: on this machine, or on a Dask cluster.

with open_pool(cluster, parallel, options.workers) as pool:
    options = replace(options, workers=pool.workers)
    tasks = [Task(solve, (case, options), hard_stop(options), rehearse) for case in cases]
    for index, result in pool.run(tasks, stop): ...
"""

import pickle
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from threading import Event
from typing import Any, Protocol, TypeVar

from cpsched.engines.cores import all_cores
from cpsched.model.errors import InputError
from cpsched.model.options import Options
from cpsched.studies.running.isolation import run_isolated
from cpsched.studies.running.task import Result, Task

__all__ = ["Pool", "Result", "Task", "hard_stop", "open_pool"]

T = TypeVar("T")


def hard_stop(options: Options) -> float:
    """When to kill a solve. Solvers overrun on large models, and a repeatable one ignores the clock."""
    return options.time_limit * (20 if options.repeatable else 1.25) + 15


class Machines(Protocol):
    def cores(self) -> Sequence[int]:
        """The cores of each machine that is there now. Empty when all are lost for good."""

    def submit(self, payload: bytes, seconds: float, cores: int) -> Future[Result[Any]]:
        """Start `run_isolated` on one of them."""

    def close(self) -> None:
        """Kill whatever still runs."""


class ThisMachine:
    """A pool of threads, each of which minds one process."""

    def __init__(self) -> None:
        self._executor = ThreadPoolExecutor(all_cores())
        self._closed = Event()

    def cores(self) -> Sequence[int]:
        return [all_cores()]

    def submit(self, payload: bytes, seconds: float, cores: int) -> Future[Result[Any]]:
        return self._executor.submit(run_isolated, payload, seconds, self._closed.is_set)

    def close(self) -> None:
        self._closed.set()
        self._executor.shutdown(cancel_futures=True)


class Pool:
    """Gives each run `workers` cores, and starts no more runs at once than the cores allow."""

    def __init__(self, machines: Machines, parallel: int | None, workers: int | None) -> None:
        self._machines = machines
        self._parallel = parallel
        cores = machines.cores() or [1]
        runs_each = -(-(parallel or 1) // len(cores))
        self.workers = workers or min(max(1, min(cores) // runs_each), 256)

    @property
    def at_once(self) -> int:
        room = sum(max(1, cores // self.workers) for cores in self._machines.cores())
        return min(room, self._parallel or room)

    def run(self, tasks: Sequence[Task[T]], stop: Event | None = None) -> Iterator[tuple[int, Result[T]]]:
        """Each task's position and result, as it ends. After `stop`, unfinished tasks are left out."""
        waiting = deque(enumerate(tasks))
        running: dict[Future[Result[T]], int] = {}
        while (waiting or running) and not (stop and stop.is_set()):
            room = self.at_once
            if not room:
                lost: Result[T] = Result(ending="crash", message="the cluster has no workers left")
                yield from ((index, lost) for index in [*running.values(), *dict(waiting)])
                return
            while waiting and len(running) < room:
                index, task = waiting.popleft()
                running[self._machines.submit(pickle.dumps(task), task.hard_stop, self.workers)] = index
            for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), _result(future)


def _result(future: Future[Result[T]]) -> Result[T]:
    try:
        return future.result()
    except (Exception, CancelledError) as error:
        return Result(ending="crash", message=f"the run was lost: {error!r}")


@contextmanager
def open_pool(
    cluster: str | None = None, parallel: int | None = None, workers: int | None = None
) -> Iterator[Pool]:
    """A pool on this machine, or on the Dask scheduler at `cluster`. Leaving it kills what still runs.

    With neither `parallel` nor `workers`, each machine does one run at a time on all of its cores.
    """
    if parallel is not None and parallel < 1:
        raise InputError(f"parallel must be 1 or more, not {parallel}")
    with closing(ThisMachine() if cluster is None else _connect(cluster)) as machines:
        yield Pool(machines, parallel, workers)


def _connect(address: str) -> Machines:
    try:
        from cpsched.studies.running.cluster import Cluster
    except ImportError as error:
        raise InputError(
            "--cluster needs Dask, the extra cpsched[cluster]: pip install distributed"
        ) from error
    return Cluster(address)
