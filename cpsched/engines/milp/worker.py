"""The solver's process: it answers one request after another."""

from queue import SimpleQueue
from threading import Thread
from typing import NoReturn

from ortools.util.python.solve_interrupter import SolveInterrupter

from cpsched.engines.milp import gurobi, mathopt
from cpsched.engines.milp.messages import Request
from cpsched.engines.process.child import send_to_parent
from cpsched.engines.process.workers import Interrupt


def answer_requests(inbox: SimpleQueue[Request | Interrupt]) -> NoReturn:
    requests: SimpleQueue[tuple[Request, SolveInterrupter]] = SimpleQueue()

    def listen() -> NoReturn:
        """In a thread, to hear an interrupt in the middle of a solve."""
        interrupter = SolveInterrupter()
        while True:
            if isinstance(message := inbox.get(), Interrupt):
                interrupter.interrupt()
            else:
                interrupter = SolveInterrupter()
                requests.put((message, interrupter))

    Thread(target=listen, daemon=True).start()
    while True:
        request, interrupter = requests.get()
        solve = gurobi.solve if request.solver == "gurobi" else mathopt.solve
        send_to_parent(solve(request, interrupter, send_to_parent))
