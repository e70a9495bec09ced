"""The solver's process: requests in on standard input, news and answers out on standard output."""

import os
import pickle
import signal
import sys
from queue import SimpleQueue
from threading import Thread
from typing import NoReturn

from ortools.util.python.solve_interrupter import SolveInterrupter

from cpsched.engines.milp.mathopt import solve
from cpsched.engines.milp.messages import Failure, Interrupt, Request


def serve() -> NoReturn:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to act on.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Solvers print to standard output unasked.
    requests: SimpleQueue[tuple[Request, SolveInterrupter]] = SimpleQueue()
    Thread(target=_listen, args=(requests,), daemon=True).start()

    def reply(message: object) -> None:
        pickle.dump(message, replies)
        replies.flush()

    while True:
        request, interrupter = requests.get()
        try:
            reply(solve(request, interrupter, reply))
        except Exception as error:
            reply(Failure(str(error)))


def _listen(requests: SimpleQueue[tuple[Request, SolveInterrupter]]) -> None:
    """Ends the process with its parent, even in the middle of a solve."""
    interrupter = SolveInterrupter()
    try:
        while True:
            message = pickle.load(sys.stdin.buffer)
            if isinstance(message, Interrupt):
                interrupter.interrupt()
            else:
                interrupter = SolveInterrupter()
                requests.put((message, interrupter))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
