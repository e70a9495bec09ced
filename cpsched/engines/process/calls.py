"""What any solver's process tells of its calls, besides their results."""

import logging
import time
from collections.abc import Generator, Mapping
from contextlib import closing
from dataclasses import dataclass

from cpsched.engines.process.child import Failure
from cpsched.engines.run import Run
from cpsched.model.solver_options import Value


@dataclass(frozen=True)
class Started:
    """A call begins, with these parameters. HiGHS may make two for one request."""

    parameters: Mapping[str, Value]


@dataclass(frozen=True)
class Logged:
    text: str


@dataclass(frozen=True)
class Declined:
    """The solver will not take this model, for a reason that the user must hear."""

    notice: str


def seconds_until(deadline: float | None) -> float | None:
    """`deadline` is on the clock of `time.time`, which processes share."""
    return None if deadline is None else min(max(0.001, deadline - time.time()), 1e9)


def overridden(ours: Mapping[str, Value | None], given: Mapping[str, Value]) -> dict[str, Value]:
    """Those of ours that are set, and the user's over them."""
    return {name: value for name, value in ours.items() if value is not None} | dict(given)


def recorded(solver: str, news: Generator[object, None, None], run: Run) -> Generator[object, None, None]:
    """The other news. The calls go to the run's log, and a failure to the user."""
    calls: list[tuple[Started, list[str]]] = []
    try:
        with closing(news):
            for message in news:
                if isinstance(message, Started):
                    calls.append((message, []))
                elif isinstance(message, Logged):
                    calls[-1][1].append(message.text)
                elif not isinstance(message, Failure):
                    yield message
                elif not run.budget.cancelled:
                    logging.getLogger(__name__).warning("%s failed: %s", solver, message.reason)
    finally:
        for started, log in calls:
            run.record(solver, started.parameters, "".join(log))
