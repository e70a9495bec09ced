"""Keeps the solver options and the log from step 1, whose own parameters guard its proofs."""

from dataclasses import replace
from typing import Any

from cpsched.engines.backend import Backend
from cpsched.engines.balance.loads import Loads, Shares
from cpsched.engines.run import Run


class StepTwoOnly:
    """In all else it is the backend that it is given."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend

    def __getattr__(self, name: str) -> Any:
        return getattr(self._backend, name)

    def balance(self, loads: Loads, run: Run) -> Shares:
        return self._backend.balance(loads, replace(run, solver_options=(), solver_log=None))
